// Exact screening: the solution is block diagonal, and its blocks are the connected components of
// the graph that joins i and j wherever K_ij = 0 would violate the KKT conditions at W_ij = 0.
#pragma once

#include <vector>

#include "netsift/precision.hpp"

namespace netsift {

// Largest first, each by rising gene.
std::vector<std::vector<Gene>> independent_blocks(const Samples& samples, const PenaltyPath& path,
                                                  Index step, const PrecisionOptions& options,
                                                  Runtime& runtime);

}  // namespace netsift
