// Average linkage on correlations, in memory that grows with the table and not with its pairs.
//
// The mean correlation between two groups of standardised genes is the product of their centroids.
// So only centroids are kept, and each round joins all groups that are each other's nearest. A
// group changes its sign where it joins one that runs against it.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

struct LinkageOptions {
  // Groups join for as long as their centroids correlate by this much.
  double least_correlation;
  // Their mean correlation must also be this many times the geometric mean of those within them.
  // That ratio is 1 for two groups that follow the same signal.
  double least_similarity = 0;
};

// The group of each gene, numbered from 0. The columns of `z` are centred and of unit length.
std::vector<Gene> link_genes(MatrixView z, const LinkageOptions& options, Runtime& runtime);

}  // namespace netsift
