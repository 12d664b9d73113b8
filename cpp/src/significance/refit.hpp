// An edge's size without the lasso's shrinkage.
#pragma once

#include <vector>

#include "linalg/cholesky.hpp"
#include "netsift/lasso.hpp"
#include "netsift/sample.hpp"

namespace netsift {

class EdgeRefit {
 public:
  // The sample partial correlation of i and j, given the other genes in their two regressions: at
  // most half as many as there are samples, largest coefficient first.
  double partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j) {
    return partial_correlation(sample, b, i, j, (sample.n_samples() + 1) / 2);
  }
  double partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j,
                             Index most_given);

  // Of the last pair.
  Index n_given() const { return length(given_); }
  // Returns the tail ratio. RefittedPairs has both.
  double write_influence(const Sample& sample, Gene i, Gene j, double* out);

 private:
  // Writes L^-1 S[given, gene], and returns the variance of the gene that is left.
  double explain(const GramSource& gram, Gene gene, std::vector<double>& solved) const;

  std::vector<std::pair<double, Gene>> candidates_;
  std::vector<Gene> given_;
  UpdatableCholesky factor_;
  std::vector<double> first_;
  std::vector<double> second_;
  std::vector<double> residuals_;
};

}  // namespace netsift
