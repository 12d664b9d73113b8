// The counts behind log(1 + count / size), where each cell has a size of its own.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Relative, as three decimals of the logarithm leave.
inline constexpr double kRoundingOfLogs = 0.005;

// Replaces each logarithm, to this base, by its value in the largest unit that makes those of its
// cell whole. Cell c has the entries starts[c] .. starts[c + 1] - 1.
void undo_logarithms(double* entries, const std::vector<Index>& starts, double base,
                     Runtime& runtime);

}  // namespace netsift
