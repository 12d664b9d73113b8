// What differs between conditions, beside what differs once their samples are shuffled.
//
// Each condition is standardised first, so differences in mean or variance do not count. Paired
// samples are shuffled within their subject. Entry 0 of each result is of the data as they are.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/resample.hpp"

namespace netsift {

struct PermutationPlan {
  Index n_permutations = 100;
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

}  // namespace netsift
