// What the estimates of rates are made from.
#pragma once

#include "netsift/rates.hpp"
#include "rates/gene_matrix.hpp"

namespace netsift {

// A partial covariance or correlation, as a linear function of the sums near their values.
struct Rates::Linearized {
  struct Term {
    Gene first, second;
    double ratio;   // of their products to their informations
    double weight;  // of their residual
  };

  double value = 0;
  double normal_variance = kInfinity;                      // which it stays if there is no estimate
  std::vector<std::pair<Gene, double>> of_variances = {};  // the weight of each gene's influences
  std::vector<Term> of_pairs = {};
};

class Rates::UnitResiduals {
 public:
  UnitResiduals(EdgeList pairs, std::vector<float> sums)
      : pairs_(std::move(pairs)), sums_(std::move(sums)) {}

  // One for each unit.
  const float* of(Gene i, Gene k) const {
    const Edge pair{std::min(i, k), std::max(i, k), 0};
    const Index place =
        std::lower_bound(pairs_.begin(), pairs_.end(), pair, ByPair{}) - pairs_.begin();
    return &sums_[place * (length(sums_) / length(pairs_))];
  }

 private:
  EdgeList pairs_;
  std::vector<float> sums_;
};

// In no order, and with repeats.
EdgeList pairs_within(const GeneLists& lists);

}  // namespace netsift
