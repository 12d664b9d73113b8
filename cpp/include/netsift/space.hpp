// SPACE (Peng et al. 2009). With z_i the standardised genes, one pass minimises over symmetric rho
//
//   1/2 sum_i w_i |z_i - sum_j rho_ij sqrt(sigma_j / sigma_i) z_j|^2 + sum_(i<j) lambda_ij |rho_ij|
//
// The first pass has sigma = w = 1. Each later one takes them from the pass before.
#pragma once

#include <vector>

#include "netsift/model.hpp"

namespace netsift {

enum class NodeWeighting { kUniform, kVariance, kDegree };

struct SpaceFit {
  EdgeList partial_correlations;
  std::vector<double> sigma;         // as used in the last pass
  std::vector<double> node_weights;  // as used in the last pass
  std::vector<double> residual_variances;
  Convergence convergence;  // iterations are sweeps over the working set
};

class SpaceModel : public NetworkModel {
 public:
  SpaceModel(NodeWeighting weighting, int n_passes, SolverOptions solver)
      : weighting_(weighting), n_passes_(n_passes), solver_(solver) {}

  std::vector<SpaceFit> fit(const Samples& samples, const PenaltyPath& path,
                            Runtime& runtime) const;

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;

 private:
  void follow_path(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                   const std::function<void(Index step, SpaceFit&&)>& found) const;

  NodeWeighting weighting_;
  int n_passes_;
  SolverOptions solver_;
};

}  // namespace netsift
