// The scalar facts about an l1 penalty.
#pragma once

#include <algorithm>
#include <cmath>

namespace netsift {

inline double soft_threshold(double x, double threshold) {
  return x - std::max(-threshold, std::min(threshold, x));  // std::clamp would branch
}

// The distance from optimality of one coordinate, given the negative gradient of the loss.
inline double kkt_violation(double coefficient, double neg_gradient, double penalty) {
  // Both cases are worked out, since a branch between them could not be predicted.
  const double cases[] = {std::abs(neg_gradient - std::copysign(penalty, coefficient)),
                          std::max(0.0, std::abs(neg_gradient) - penalty)};
  return cases[coefficient == 0];
}

}  // namespace netsift
