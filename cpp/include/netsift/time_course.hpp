// A first-order vector autoregression by weighted lasso (Charbonnier, Chiquet and Ambroise 2010).
// It takes two samples with matching rows: the genes at one time point, and at the next. With S the
// correlations within the first and V those between the two, for each target j:
//
//   minimise  1/2 b'Sb - b'V[:, j] + sum_i lambda_ij |b_i|
#pragma once

#include <vector>

#include "netsift/lasso.hpp"
#include "netsift/model.hpp"

namespace netsift {

// Factors on the path's own penalties.
struct TimeCourseOptions {
  std::vector<double> source_weights;  // for each gene as a regulator; if empty, all are 1
  // For each target, a first estimate A: the factor is max(1, 1 / |A|). May be empty.
  std::vector<SparseVector> first_estimate;
  bool penalize_self = true;  // a gene may always act on itself, even where it is no regulator
  // Scale each target's penalty by the spread that its own past leaves, so that one penalty means
  // the same evidence for every target.
  bool relative = false;
};

// Without self-effects.
EdgeList directed_edges(const Coefficients& coefficients);

class TimeCourseModel : public NetworkModel {
 public:
  TimeCourseModel(TimeCourseOptions options, SolverOptions solver)
      : options_(std::move(options)), solver_(solver) {}

  std::vector<Coefficients> fit(const Samples& samples, const PenaltyPath& path,
                                Runtime& runtime) const;

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;
  Index n_networks(Index) const override { return 1; }

 private:
  TimeCourseOptions options_;
  SolverOptions solver_;
};

}  // namespace netsift
