#include "netsift/significance.hpp"

#include <cmath>
#include <numeric>

namespace netsift {

double largest_chance_correlation(Index n_samples, Index n_genes) {
  return std::sqrt(2 * std::log(static_cast<double>(n_genes)) / static_cast<double>(n_samples));
}

double two_sided_p_value(double statistic) {
  return std::erfc(std::abs(statistic) / std::sqrt(2.0));
}

double statistic_at(double p_value) {
  double low = 0, high = 40;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (two_sided_p_value(middle) > p_value ? low : high) = middle;
  }
  return low;
}

std::vector<double> benjamini_hochberg(const std::vector<double>& p_values, Index n_tests) {
  std::vector<Index> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return p_values[a] < p_values[b]; });
  std::vector<double> q_values(p_values.size());
  double lowest = 1;
  for (Index rank = length(order); rank > 0; --rank) {
    const Index k = order[rank - 1];
    lowest =
        std::min(lowest, p_values[k] * static_cast<double>(n_tests) / static_cast<double>(rank));
    q_values[k] = lowest;
  }
  return q_values;
}

}  // namespace netsift
