// Sparse canonical correlation analysis by NIPALS (Lee et al. 2011). With columns of unit length,
// it starts from the leading singular pair of X'Y, which is never formed, and iterates
//
//   a <- unit(soft(X'Y b, alpha_x)),   b <- unit(soft(Y'X a, alpha_y))
//
// to a fixed point. If thresholding leaves nothing, the entry nearest to its penalty is kept.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Centred columns of at most unit length, each with a factor in [0, inf) on its penalty.
struct GeneGroup {
  MatrixView columns;
  const double* penalty_factors;
};

struct PenaltyPair {
  double x;
  double y;
};

struct CanonicalPair {
  SparseVector x_weights;
  SparseVector y_weights;
  double correlation = 0;   // of X a and Y b
  Convergence convergence;  // its residual is the largest change of a weight in the last iteration
};

CanonicalPair fit_scca(const GeneGroup& x, const GeneGroup& y, PenaltyPair penalty,
                       const SolverOptions& options, Runtime& runtime);

struct ShuffleOptions {
  // Each row keeps its place and gets a random sign, so a sample that spreads widely in both tables
  // still does.
  bool signs_only = false;
  MatrixView covariates = {};  // orthonormal and centred. Y lacks them, and so must each copy.
};

// The correlation after each shuffle of the rows of Y.
std::vector<double> permuted_scca(const GeneGroup& x, const GeneGroup& y, PenaltyPair penalty,
                                  const SolverOptions& options, Index n_permutations,
                                  std::uint64_t seed, const ShuffleOptions& how, Runtime& runtime);

}  // namespace netsift
