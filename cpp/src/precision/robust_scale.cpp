#include <cmath>

#include "netsift/paired.hpp"

namespace netsift {
namespace {

double order_statistic(std::vector<double>& values, Index rank) {
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

// Interpolates between order statistics.
double quantile(std::vector<double>& values, double share) {
  const double place = share * static_cast<double>(values.size() - 1);
  const auto rank = static_cast<Index>(place);
  const double low = order_statistic(values, rank);
  if (rank + 1 == length(values)) return low;
  const double high = *std::min_element(values.begin() + rank + 1, values.end());
  return low + (place - static_cast<double>(rank)) * (high - low);
}

// Rousseeuw and Croux's low median over i of the high median over j of |x_i - x_j|. In sorted order
// the nearer half of the points is a window that only ever slides to the right.
double median_of_median_distances(std::vector<double>& x) {
  std::sort(x.begin(), x.end());
  const Index count = length(x);
  const Index width = count / 2 + 1;
  std::vector<double> distances(count);
  Index first = 0;
  for (Index i = 0; i < count; ++i) {
    while (first + width < count && x[first + width] - x[i] <= x[i] - x[first]) ++first;
    distances[i] = std::max(x[i] - x[first], x[first + width - 1] - x[i]);
  }
  return order_statistic(distances, (count - 1) / 2);
}

}  // namespace

double robust_scale(RobustScale kind, std::vector<double> values) {
  if (kind == RobustScale::kSn) return 1.1926 * median_of_median_distances(values);
  if (kind == RobustScale::kIqr) return (quantile(values, 0.75) - quantile(values, 0.25)) / 1.349;
  const double median = quantile(values, 0.5);
  for (double& value : values) value = std::abs(value - median);
  return 1.4826 * quantile(values, 0.5);
}

}  // namespace netsift
