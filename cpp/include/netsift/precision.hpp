// The graphical lasso, for one condition or several. Over positive definite K_c:
//
//   minimise  sum_c w_c (tr(S_c K_c) - log det K_c)
//             + sum_(i != j) lambda_ij sum_c |K_c,ij| + fusion sum_(i, j) W_ij coupling(K_.,ij)
//
// A constant gene counts as having S_ii = 1.
#pragma once

#include <vector>

#include "netsift/coupling.hpp"
#include "netsift/model.hpp"

namespace netsift {

enum class PrecisionSolver {
  kAuto,        // coordinate descent, handing over to ADMM where it makes little headway
  kCoordinate,  // block coordinate descent on the dual, one gene at a time
  kAdmm,        // one eigendecomposition per condition and iteration
};

struct PrecisionOptions {
  Coupling coupling = Coupling::kFused;
  double fusion = 0;
  MatrixView fusion_weights;              // W: finite, symmetric; without data, all are 1
  std::vector<double> condition_weights;  // w; if empty, all are 1
  bool penalize_diagonal = false;         // with lambda_ii
  bool couple_diagonal = false;
  PrecisionSolver solver = PrecisionSolver::kAuto;
};

// Exactly symmetric and sparse, and positive definite even where the solver stopped short.
struct Precision {
  std::vector<double> diagonal;
  EdgeList entries;
  double loss = 0;  // tr(S K) - log det K

  EdgeList partial_correlations() const;
};

struct PrecisionFit {
  std::vector<Precision> conditions;
  Convergence convergence;  // iterations are sweeps over the genes, or steps of ADMM
};

class PrecisionModel : public NetworkModel {
 public:
  PrecisionModel(PrecisionOptions options, SolverOptions solver)
      : options_(std::move(options)), solver_(solver) {}

  std::vector<PrecisionFit> fit(const Samples& samples, const PenaltyPath& path,
                                Runtime& runtime) const;

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;

  // Compares entries of K, so that those which the penalty fused do not differ.
  Contrast contrast(const Samples& samples, const PenaltyPath& path,
                    Runtime& runtime) const override;

 private:
  PrecisionOptions options_;
  SolverOptions solver_;
};

}  // namespace netsift
