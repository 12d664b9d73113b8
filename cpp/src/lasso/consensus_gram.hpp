// The Hessian of the consensus lasso's loss, whose variable c p + i is gene i in condition c. It is
// block diagonal in the S_c, plus ties between each gene and itself in other conditions:
//
//   tie(c, d) = 2 mu ([c = d] - share_c - share_d + k share_c share_d)
//
// A share says how the consensus moves with a condition's coefficients: 0 for a fixed one.
#pragma once

#include <vector>

#include "netsift/model.hpp"

namespace netsift {

class ConsensusGram final : public GramSource {
 public:
  ConsensusGram(const Samples& samples, double mu, std::vector<double> proportions);

  Index size() const override { return k_ * p_; }
  Index batch_size() const override { return block(0).batch_size(); }
  Index column_cost() const override { return block(0).column_cost(); }

  void gather(Gene column, const Gene* rows, Index count, double* out) const override;
  double inner(Gene row, const SparseVector& v) const override;
  void multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                std::vector<double>& scratch) const override;

 private:
  struct Place {
    Gene condition;
    Gene gene;
  };

  const GramSource& block(Index condition) const { return samples_[condition]->correlation(); }
  void add_ties(const SparseVector& v, double* out, std::vector<double>& scratch) const;

  const Samples& samples_;
  Index k_;
  Index p_;
  double mu_;
  std::vector<double> proportions_;
  std::vector<double> ties_;
  std::vector<Place> places_;
};

}  // namespace netsift
