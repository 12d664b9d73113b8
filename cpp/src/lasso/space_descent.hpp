// Coordinate descent for SPACE on a working set of edges.
//
// Each gene keeps z_j'r_i for its working neighbours j only, and their small Gram matrix. Changing
// an edge then costs two short contiguous updates, whatever the numbers of genes and samples.
#pragma once

#include <vector>

#include "lasso/space_problem.hpp"
#include "linalg/anderson.hpp"
#include "linalg/buffer.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

class SpaceDescent {
 public:
  // `working` holds every non-zero edge, and the zero edges that may become non-zero. All loads
  // must be of one Gram source, since a gene whose neighbours are unchanged keeps their matrix.
  void load(const SpaceProblem& problem, const EdgeList& working, Runtime& runtime);

  // Until the KKT residual on the working set is at most `tol`. Iterations are sweeps.
  Convergence minimize(double tol, Index max_sweeps, Runtime& runtime);

  double kkt_residual() const;
  // Into the edges that were loaded.
  void store(EdgeList& working) const;
  std::vector<double> residual_variances() const;

 private:
  struct Node {
    Index first;   // of its slots, one per working neighbour
    Index degree;  // slots in use
    Index width;   // slots, padded to whole vectors
    double* gram;  // width x degree, or null where it is gathered on demand to save memory
  };

  // An edge as one of its two genes sees it.
  struct End {
    Gene gene;
    Index slot;
    double ratio;
    double weighted_ratio;
  };

  struct Variable {
    End ends[2];
    double penalty;
    double curvature;
    double inverse_curvature;
  };

  void lay_out_nodes(const EdgeList& working);
  Index keep_unchanged_grams();
  void gather_grams(Runtime& runtime);
  const double* gram_column(const Node& node, Index slot);
  double neg_gradient(const Variable& variable) const;
  double sweep(double negligible, Runtime& runtime);
  void refresh_products(Runtime& runtime);
  double objective() const;
  void try_extrapolation(Runtime& runtime);

  const SpaceProblem* problem_ = nullptr;
  std::vector<Node> nodes_;
  std::vector<Variable> variables_;
  std::vector<double> rho_;

  // Per slot.
  std::vector<Gene> neighbors_;
  std::vector<double> correlations_;  // z_j'z_i
  std::vector<double> coefficients_;  // beta_ij, while the products are refreshed
  std::vector<double> products_;      // z_j'r_i

  std::vector<Node> earlier_nodes_;
  std::vector<Gene> earlier_neighbors_;
  Buffer grams_;
  double* unused_grams_ = nullptr;
  Index room_ = 0;  // left in grams_
  std::vector<double> gathered_;
  Anderson anderson_;
  std::vector<double> other_rho_;
  std::vector<double> other_products_;
};

}  // namespace netsift
