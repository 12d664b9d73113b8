// The scalar facts about an l1 penalty.
#pragma once

#include <algorithm>
#include <cmath>

namespace netsift {

inline double soft_threshold(double x, double threshold) {
  return x - std::max(-threshold, std::min(threshold, x));  // std::clamp would branch
}

// The distance from optimality of one coordinate. `pull` is minus the gradient of the loss.
inline double kkt_violation(double coefficient, double pull, double penalty) {
  // Both cases are worked out, since a branch between them could not be predicted.
  const double cases[] = {std::abs(pull - std::copysign(penalty, coefficient)),
                          std::max(0.0, std::abs(pull) - penalty)};
  return cases[coefficient == 0];
}

}  // namespace netsift
