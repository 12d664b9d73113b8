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
  double partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j);

 private:
  // Writes L^-1 S[given, gene], and returns the variance of the gene that is left.
  double explain(const GramSource& gram, Gene gene, std::vector<double>& solved) const;

  std::vector<std::pair<double, Gene>> candidates_;
  std::vector<Gene> given_;
  UpdatableCholesky factor_;
  std::vector<double> first_;
  std::vector<double> second_;
};

}  // namespace netsift
