// One pass of SPACE: a lasso whose variables are the edges.
//
// With r_i the residual of gene i, the negative gradient on edge (i, j) has two halves:
//
//   half(i, j) + half(j, i),   half(i, j) = w_i (scale_j / scale_i) z_j'r_i
#pragma once

#include <vector>

#include "netsift/gram.hpp"
#include "netsift/penalty.hpp"

namespace netsift {

struct SpaceProblem {
  const GramSource& gram;
  const PenaltyPath& path;
  Index step;
  std::vector<double> scales;  // sqrt(sigma)
  std::vector<double> node_weights;

  Index n_genes() const { return gram.size(); }
  double penalty(Gene i, Gene j) const { return path.at(step, i, j); }
  // Turns rho_ij into the coefficient of j in the regression of i.
  double ratio(Gene i, Gene j) const { return scales[j] / scales[i]; }
};

// For each gene, e_i - beta_i: its residual as a combination of genes, i first and the rest rising.
void build_residuals(const SpaceProblem& problem, const EdgeList& rho,
                     std::vector<SparseVector>& residuals);

}  // namespace netsift
