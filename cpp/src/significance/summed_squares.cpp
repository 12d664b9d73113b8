#include <Eigen/Core>
#include <numeric>

#include "linalg/dense.hpp"
#include "netsift/differences.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// This bounds the time for a large gene set. Its heaviest terms then stand for the others.
constexpr Index kMostTerms = 256;

}  // namespace

std::vector<double> variances_of_squares(MatrixView columns, const std::vector<SparseVector>& sums,
                                         Runtime& runtime) {
  std::vector<double> variances(sums.size());
  parallel_for(runtime, length(sums), [&](Index s) {
    const SparseVector& sum = sums[s];
    if (sum.size() == 0) return;
    std::vector<Index> order(sum.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return sum.value[a] > sum.value[b]; });
    const Index count = std::min(sum.size(), kMostTerms);
    Eigen::MatrixXd taken(columns.rows, count), products(count, count);
    Eigen::VectorXd weights(count);
    for (Index k = 0; k < count; ++k) {
      std::copy_n(columns.column(sum.index[order[k]]), columns.rows, &taken(0, k));
      weights[k] = sum.value[order[k]];
    }
    lower_self_product({taken.data(), columns.rows, count}, products.data(), count);
    double dependence = 0, weight = 0;
    for (Index b = 0; b < count; ++b) {
      for (Index a = b + 1; a < count; ++a) {
        dependence += weights[a] * weights[b] * products(a, b) * products(a, b);
        weight += weights[a] * weights[b];
      }
    }
    const Eigen::Map<const Eigen::VectorXd> all(sum.value.data(), sum.size());
    const double between = all.sum() * all.sum() - all.squaredNorm();
    variances[s] = 2 * (all.squaredNorm() + (weight > 0 ? between * dependence / weight : 0));
  });
  return variances;
}

}  // namespace netsift
