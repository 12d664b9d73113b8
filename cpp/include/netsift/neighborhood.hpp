// Neighbourhood selection (Meinshausen and Buehlmann 2006): a lasso of each gene on all others.
#pragma once

#include "netsift/lasso.hpp"
#include "netsift/model.hpp"

namespace netsift {

// Whether an edge needs one of its two regressions, or both.
enum class EdgeRule { kOr, kAnd };

// An edge's weight is the mean of its two coefficients.
EdgeList symmetrize(const Coefficients& coefficients, EdgeRule rule);

// The regressions of some genes only, by the plain or the scaled lasso.
Coefficients fit_neighborhoods(const Sample& sample, GeneRange genes, double alpha, bool scaled,
                               const SolverOptions& solver, Runtime& runtime);

class NeighborhoodModel : public NetworkModel {
 public:
  NeighborhoodModel(EdgeRule rule, SolverOptions solver) : rule_(rule), solver_(solver) {}

  std::vector<Coefficients> fit(const Samples& samples, const PenaltyPath& path,
                                Runtime& runtime) const;

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;

 private:
  EdgeRule rule_;
  SolverOptions solver_;
};

}  // namespace netsift
