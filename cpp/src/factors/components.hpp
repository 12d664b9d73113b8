// Leading principal components, by subspace iteration on the genes' correlations.
#pragma once

#include <vector>

#include "netsift/sample.hpp"

namespace netsift {

// Both matrices are genes x count. The scores, Z weights, are orthonormal.
struct Components {
  Index count = 0;
  std::vector<double> weights;
  std::vector<double> loadings;  // each gene's correlation with the scores
};

// The genes that are `held_out` get a loading but no weight. There are fewer than `count`
// components where the table's rank is lower.
Components leading_components(const Sample& sample, const std::vector<Gene>& held_out, Index count,
                              int n_iterations, Runtime& runtime);

// The genes' covariances, given some components.
class DeflatedGram final : public GramSource {
 public:
  DeflatedGram(const GramSource& base, MatrixView loadings) : base_(base), loadings_(loadings) {}

  Index size() const override { return base_.size(); }
  void gather(Gene column, const Gene* rows, Index count, double* out) const override;
  double inner(Gene row, const SparseVector& v) const override;
  void multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                std::vector<double>& scratch) const override;
  Index batch_size() const override { return std::max<Index>(32, base_.batch_size()); }
  Index column_cost() const override { return base_.column_cost(); }

 private:
  double shared(Gene a, Gene b) const;

  const GramSource& base_;
  MatrixView loadings_;
};

}  // namespace netsift
