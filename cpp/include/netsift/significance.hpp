// The size of chance, p-values and q-values.
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

// About the strongest that one gene has with this many unrelated ones. It is the edge test's
// penalty.
double largest_chance_correlation(Index n_samples, Index n_genes);

// Of a standard normal statistic.
double two_sided_p_value(double statistic);
double statistic_at(double two_sided_p_value);

// The p-values are the smallest of `n_tests`, and the rest are taken to be 1.
std::vector<double> benjamini_hochberg(const std::vector<double>& p_values, Index n_tests);

}  // namespace netsift
