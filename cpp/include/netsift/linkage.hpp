// Average linkage on correlations, in memory that grows with the table and not with its pairs.
//
// The mean correlation between two groups of standardised genes is the product of their centroids.
// So only centroids are kept, and each round joins all groups that are each other's nearest.
// Unless it is signed, a group changes its sign where it joins one that runs against it.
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
  bool is_signed = true;
  // If given, each column is the centroid of so many genes, and the linkage goes on from there.
  std::vector<double> sizes = {};
};

// The group of each gene, numbered from 0. The tables' columns are centred and of unit length. Two
// groups are only as close as in the table where they are least so.
std::vector<Gene> link_genes(const std::vector<MatrixView>& tables, const LinkageOptions& options,
                             Runtime& runtime);

}  // namespace netsift
