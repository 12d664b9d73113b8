// How tight a group of genes a search finds in noise. Tightness is the largest eigenvalue of the
// group's correlations.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// For each size, the tightest group that truncated power iteration (Yuan and Zhang 2013) finds in
// any subsample, once each gene has been shuffled apart. A subsample is a list of rows.
std::vector<double> tightest_in_noise(SinglesView values,
                                      const std::vector<std::vector<Index>>& subsamples,
                                      const std::vector<Index>& sizes, std::uint64_t seed,
                                      Runtime& runtime);

}  // namespace netsift
