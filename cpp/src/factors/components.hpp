// Leading principal components, from the smaller of the genes' and the samples' Gram matrices.
#pragma once

#include <vector>

#include "netsift/sample.hpp"

namespace netsift {

struct Components {
  Index count = 0;
  std::vector<double> scores;    // samples x count, orthonormal
  std::vector<double> loadings;  // genes x count: each gene's correlation with the scores
};

class PrincipalComponents {
 public:
  // The sample must store its correlations if it has no more genes than rows.
  explicit PrincipalComponents(const Sample& sample);

  // The genes that are `held_out` get a loading, but have no part in the scores, which may then be
  // left out. There are fewer than `count` components where the table's rank is lower.
  Components leading(const std::vector<Gene>& held_out, Index count, int n_iterations,
                     Runtime& runtime) const;

 private:
  MatrixView z_;
  const double* correlations_;  // null for a wide table
  std::vector<double> outer_;   // Z Z', for a wide one
};

}  // namespace netsift
