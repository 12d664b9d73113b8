// The scalar facts about an l1 penalty.
#pragma once

#include <algorithm>
#include <cmath>

namespace netsift {

inline double soft_threshold(double x, double threshold) {
  return x - std::clamp(x, -threshold, threshold);
}

// The distance from optimality of one coordinate. `pull` is minus the gradient of the loss.
inline double kkt_violation(double coefficient, double pull, double penalty) {
  if (coefficient == 0) return std::max(0.0, std::abs(pull) - penalty);
  return std::abs(pull - std::copysign(penalty, coefficient));
}

}  // namespace netsift
