// SPACE's KKT check over all pairs of genes, which also picks the edges to work on next.
//
// An edge can violate only if one of its halves exceeds half of its penalty. So each gene's column
// is scanned alone, the other half is computed for the few that pass, and nothing of size
// genes x genes is stored.
#pragma once

#include "lasso/space_problem.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

struct Screening {
  EdgeList candidates;  // zero edges that violate the KKT conditions or nearly do; weights are 0
  EdgeList violators;   // those of them that do
  Index n_violators = 0;
  // Of the zero edges. Exact where it is at most `tol`; otherwise a lower bound.
  double kkt_residual = 0;
};

Screening screen_edges(const SpaceProblem& problem, const std::vector<SparseVector>& residuals,
                       double tol, Runtime& runtime);

}  // namespace netsift
