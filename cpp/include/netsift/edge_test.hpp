// Liu's test (Ann. Statist. 2013) of every pair of genes. From the nodewise lasso coefficients b
// and the covariance r of their residuals,
//
//   T_ij = (r_ij + r_ii b_(i in j) + r_jj b_(j in i)) sqrt(n / (r_ii r_jj))
//
// is about standard normal where i and j have no edge. Nothing of size genes x genes is stored.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/lasso.hpp"
#include "netsift/sample.hpp"

namespace netsift {

// kRobust divides T by the observed spread of the residuals' product, where heavy tails raise that
// above its value under normality.
enum class TestVariance { kNormal, kRobust };

struct EdgeStatistics {
  static constexpr int kBinsPerUnit = 128;
  static constexpr int kBins = 10 * kBinsPerUnit + 1;  // the last one has no upper end

  std::vector<std::int64_t> histogram;  // of |T|, over pairs of genes that are not constant
  EdgeList statistics;                  // T, where |T| >= threshold
  std::vector<double> correlations;     // for each of those, the refitted partial correlation
};

// `sample` holds each row of its table once.
EdgeStatistics test_edges(const Sample& sample, const Coefficients& coefficients,
                          TestVariance variance, double threshold, Runtime& runtime);

}  // namespace netsift
