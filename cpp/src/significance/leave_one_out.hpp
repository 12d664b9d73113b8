// What is left of a correlation between two residuals without any one sample.
#pragma once

#include <algorithm>
#include <cmath>

#include "linalg/kernels.hpp"
#include "netsift/significance.hpp"

namespace netsift {

// Finite for a pair of copies too.
inline double fisher_z(double r) { return std::atanh(std::clamp(r, -1 + 1e-9, 1 - 1e-9)); }

// `dof` is that of the t statistic with all samples.
struct LeaveOneOut {
  double whole;
  double lowest = 1;
  double highest = -1;

  // Of Fisher's z.
  double largest_shift() const {
    return std::max(fisher_z(whole) - fisher_z(lowest), fisher_z(highest) - fisher_z(whole));
  }

  // Two-sided, and 1 if some sample decides the sign.
  double p_value(Index dof) const {
    const double weakest = std::max({0.0, lowest, -highest});
    return two_sided_p_value(std::sqrt(correlation_chi_square(weakest * weakest, dof - 1)));
  }

  // That, or 0 if no sample stands out. A normal one shifts z by the product of its two standard
  // scores over n, and such a product exceeds t with a chance below exp(-t).
  double p_value_if_swayed(Index dof) const {
    constexpr double kChance = 0.01;  // that any of the samples does
    const auto n = static_cast<double>(std::max<Index>(dof, 1));
    return n * largest_shift() > std::log(n / kChance) ? p_value(dof) : 0;
  }
};

// x and y are residuals of one regression, in which the samples have these leverages. Leaving out a
// sample lowers each sum of products by its own product over one less its leverage.
inline LeaveOneOut leave_one_out(const double* x, const double* y, const double* leverages,
                                 Index n) {
  constexpr double kRounding = 1e-10;
  const double xx = kernels().dot(x, x, n), yy = kernels().dot(y, y, n);
  const double xy = kernels().dot(x, y, n);
  LeaveOneOut range{xx * yy > 0 ? xy / std::sqrt(xx * yy) : 0};
  for (Index row = 0; row < n; ++row) {
    const double weight = 1 / std::max(1 - leverages[row], kRounding);
    const double left_x = xx - weight * x[row] * x[row], left_y = yy - weight * y[row] * y[row];
    const bool varies = left_x > kRounding * xx && left_y > kRounding * yy;
    const double r = varies ? (xy - weight * x[row] * y[row]) / std::sqrt(left_x * left_y) : 0;
    range.lowest = std::min(range.lowest, std::max(r, -1.0));
    range.highest = std::max(range.highest, std::min(r, 1.0));
  }
  return range;
}

}  // namespace netsift
