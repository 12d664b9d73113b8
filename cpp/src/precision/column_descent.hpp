// Block coordinate descent on the dual, whose variables are the covariances W_c. With the rest of W
// fixed, the best row and column of gene j follow from its column (t, d) of the precision matrix:
//
//   minimise  sum_c w_c (t_c'W_c t_c / d_c + 2 s_c't_c + d_c - log d_c) + 2 penalty(t) + penalty(d)
//
// They are -W t / d, and (1 + t'W t / d) / d on the diagonal. That keeps W positive definite for
// any t and any d > 0, so the columns need only be solved roughly until W has nearly settled.
#pragma once

#include "precision/block.hpp"

namespace netsift {

// Starts from solution.covariances, which must be positive definite, full and feasible for the
// dual, and from solution.precisions if there are any. Gives up once it is set to spend more than
// `budget` multiplications.
void solve_by_columns(const Block& block, const SolverOptions& options, double budget,
                      BlockSolution& solution, Runtime& runtime);

// Positive definite, and feasible unless a penalty is zero.
Squares cold_covariances(const Block& block);

}  // namespace netsift
