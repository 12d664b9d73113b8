#include "netsift/significance.hpp"

#include <cmath>
#include <iterator>
#include <numeric>

namespace netsift {

double largest_chance_correlation(Index n_samples, Index n_genes) {
  return std::sqrt(2 * std::log(static_cast<double>(n_genes)) / static_cast<double>(n_samples));
}

double correlation_chi_square(double square, Index dof) {
  return -std::max(0.0, static_cast<double>(dof) - 0.5) * std::log(std::max(1 - square, 1e-15));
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

std::vector<double> q_values(const std::vector<double>& expected_false,
                             const std::vector<double>& counts) {
  std::vector<Index> order(expected_false.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return expected_false[a] < expected_false[b]; });
  std::vector<double> rates(order.size());
  double n_kept = 0;
  for (const Index k : order) {
    n_kept += counts.empty() ? 1 : counts[k];
    rates[k] = n_kept > 0 ? expected_false[k] / n_kept : 1;
  }
  double lowest = 1;
  for (auto k = order.rbegin(); k != order.rend(); ++k) {
    rates[*k] = lowest = std::min(lowest, rates[*k]);
  }
  return rates;
}

std::vector<double> benjamini_hochberg(std::vector<double> p_values, Index n_tests) {
  for (double& value : p_values) value *= static_cast<double>(n_tests);
  return q_values(p_values);
}

Findings find_significant(const EdgeList& candidates, Index n_tests, double fdr) {
  std::vector<double> p_values;
  for (const Edge& pair : candidates) p_values.push_back(two_sided_p_value(pair.weight));
  const std::vector<double> rates = benjamini_hochberg(p_values, n_tests);
  Findings found;
  for (Index k = 0; k < length(candidates); ++k) {
    if (rates[k] > fdr) continue;
    found.edges.push_back(candidates[k]);
    found.statistics.push_back(candidates[k].weight);
    found.p_values.push_back(p_values[k]);
    found.q_values.push_back(rates[k]);
    found.positions.push_back(k);
  }
  return found;
}

std::vector<bool> hold_without_one(const std::vector<double>& p_values, double fdr) {
  std::vector<double> swayed;
  std::copy_if(p_values.begin(), p_values.end(), std::back_inserter(swayed),
               [](double p) { return p > 0; });
  const std::vector<double> rates = benjamini_hochberg(swayed, length(swayed));
  std::vector<bool> holds;
  auto rate = rates.begin();
  for (const double p : p_values) holds.push_back(p == 0 || *rate++ <= fdr);
  return holds;
}

Findings holding_without_one(const Findings& found, const std::vector<double>& p_values,
                             double fdr) {
  const std::vector<bool> holds = hold_without_one(p_values, fdr);
  Findings kept;
  for (Index k = 0; k < length(found.edges); ++k) {
    if (!holds[k]) continue;
    kept.edges.push_back(found.edges[k]);
    kept.statistics.push_back(found.statistics[k]);
    kept.p_values.push_back(found.p_values[k]);
    kept.q_values.push_back(found.q_values[k]);
    kept.positions.push_back(found.positions[k]);
  }
  return kept;
}

}  // namespace netsift
