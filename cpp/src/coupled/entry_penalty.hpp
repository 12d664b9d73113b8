// The penalty on one coefficient across k conditions: l1 |x|_1 + strength * coupling(x).
#pragma once

#include "lasso/l1.hpp"
#include "netsift/coupling.hpp"
#include "netsift/types.hpp"

namespace netsift {

struct EntryPenalty {
  Coupling coupling;
  double l1;  // may be infinite
  double strength;

  double value(Index k, const double* x) const;

  // The exact minimiser of sum_c (curvature_c x_c^2 / 2 - linear_c x_c) + value(x).
  void minimize(Index k, const double* curvature, const double* linear, double* x) const {
    if (coupling == Coupling::kFused && k == 1) {
      x[0] = soft_threshold(linear[0], l1) / curvature[0];
    } else if (coupling == Coupling::kFused && k == 2) {
      minimize_fused_pair(curvature, linear, x);
    } else {
      minimize_any(k, curvature, linear, x);
    }
  }

  // How far x = 0 is from optimal, given the negative gradient of the loss.
  double violation_at_zero(Index k, const double* neg_gradient) const;
  // The same anywhere: the largest part of `neg_gradient` that no subgradient at x balances.
  double violation(Index k, const double* x, const double* neg_gradient) const;

 private:
  void minimize_fused_pair(const double* curvature, const double* linear, double* x) const {
    for (const double side : {strength, -strength}) {
      x[0] = soft_threshold(linear[0] - side, l1) / curvature[0];
      x[1] = soft_threshold(linear[1] + side, l1) / curvature[1];
      if ((x[0] - x[1]) * side > 0 || side == 0) return;
    }
    x[0] = x[1] = soft_threshold(linear[0] + linear[1], 2 * l1) / (curvature[0] + curvature[1]);
  }

  void minimize_any(Index k, const double* curvature, const double* linear, double* x) const;
};

}  // namespace netsift
