// The way to a finding that every test shares: a statistic with its variance, the false findings
// that its null distribution would give, and q-values.
#pragma once

#include <cmath>
#include <vector>

#include "netsift/types.hpp"

namespace netsift {

// About the strongest that one gene has with this many unrelated ones. It is the edge test's
// penalty.
double largest_chance_correlation(Index n_samples, Index n_genes);

// Bartlett's likelihood ratio for a squared plain or partial correlation, whose t statistic has
// `dof` degrees of freedom. Without any dependence it is chi-square with one.
double correlation_chi_square(double square, Index dof);

// Estimates what heavy tails multiply the variance of a correlation by, which is 1 for normal data.
// `fourth_moment` is sum(x^2 y^2), for n samples of x and y of unit length that correlate by r.
inline double heavy_tail_factor(double fourth_moment, double r, Index n) {
  return static_cast<double>(n) * fourth_moment / (1 + 2 * r * r);
}

// Of a standard normal statistic.
double two_sided_p_value(double statistic);
double statistic_at(double two_sided_p_value);

// For each candidate, the lowest FDR of a cut-off that keeps it. `expected_false` is how many null
// candidates would be at least as extreme as it is. With `counts`, each entry stands for that many.
std::vector<double> q_values(const std::vector<double>& expected_false,
                             const std::vector<double>& counts = {});

// The p-values are the smallest of `n_tests`, and the rest are taken to be 1.
std::vector<double> benjamini_hochberg(std::vector<double> p_values, Index n_tests);

// The pairs that pass an FDR. The lists are parallel.
struct Findings {
  EdgeList edges;  // each with its partial correlation
  std::vector<double> statistics;
  std::vector<double> p_values;
  std::vector<double> q_values;
  std::vector<Index> positions;  // among the candidates
};

// Each candidate's weight is its standard normal statistic. The edges' weights are left to fill in.
Findings find_significant(const EdgeList& candidates, Index n_tests, double fdr);

// One sample never makes a finding. Where an extreme sample has put a pair among the findings, the
// others give it an honest p-value. So those p-values must pass the FDR too, among themselves. A
// finding in which no sample stands out has 0 in place of one.
std::vector<bool> hold_without_one(const std::vector<double>& p_values_without_one, double fdr);
Findings holding_without_one(const Findings& found, const std::vector<double>& p_values_without_one,
                             double fdr);

}  // namespace netsift
