// What differs between conditions, beside what differs once their samples are shuffled.
//
// Each condition is standardised first, so differences in mean or variance do not count. Paired
// samples are shuffled within their subject.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/resample.hpp"

namespace netsift {

// Permutations first .. first + count - 1. Number 0 leaves the data as they are.
struct PermutationPlan {
  Index first = 0;
  Index count = 101;
  std::uint64_t seed = 0;
};

std::vector<Contrast> permuted_contrasts(const NetworkModel& model, const Design& design,
                                         const PenaltyPath& path, const PermutationPlan& plan,
                                         Runtime& runtime);

// For two conditions and each gene: the sum, over all other genes, of the squared difference
// between the Fisher transforms of its two correlations.
std::vector<std::vector<double>> permuted_correlation_shifts(const Design& design,
                                                             const PermutationPlan& plan,
                                                             Runtime& runtime);

// Another model, whose contrast is the edges that only one condition has. Each edge's weight is the
// number of that condition.
class SpecificEdges : public NetworkModel {
 public:
  explicit SpecificEdges(const NetworkModel& model) : model_(model) {}

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override {
    model_.select(samples, path, runtime, sink);
  }
  Contrast contrast(const Samples& samples, const PenaltyPath& path,
                    Runtime& runtime) const override;

 private:
  const NetworkModel& model_;
};

}  // namespace netsift
