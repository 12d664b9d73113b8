#include "regulators/least_angle.hpp"

#include <cmath>

#include "linalg/kernels.hpp"
#include "netsift/regulators.hpp"

namespace netsift {
namespace {

constexpr double kSmallestPivot = 1e-8;  // of the variable's own variance
constexpr double kSmallestGap = 1e-12;

}  // namespace

const std::vector<Gene>& LeastAngle::enter(Index size, const Column& column,
                                           const double* correlations, const double* weights,
                                           Index count) {
  size_ = size;
  correlations_.assign(correlations, correlations + size);
  weights_.assign(weights, weights + size);
  columns_.resize(size * count);
  slopes_.resize(size);
  speeds_.resize(size);
  active_.clear();
  signs_.clear();
  column_starts_.clear();
  factor_.clear();
  Gene next = -1;
  level_ = kSmallestGap;
  for (Gene i = 0; i < size; ++i) {
    if (const double own = std::abs(correlations[i]) * weights[i]; own > level_) {
      level_ = own;
      next = i;
    }
  }
  while (next >= 0 && length(active_) + 1 < count) {
    if (!activate(next, column) && active_.empty()) return active_;
    next = advance();
  }
  if (next >= 0) active_.push_back(next);
  return active_;
}

// A variable that the active ones explain fully is dropped instead.
bool LeastAngle::activate(Gene variable, const Column& column) {
  double* own = &columns_[length(active_) * size_];
  column(variable, own);
  direction_.clear();
  for (const Gene i : active_) direction_.push_back(own[i]);
  factor_.solve_lower(direction_.data());
  double pivot = own[variable];
  for (const double entry : direction_) pivot -= entry * entry;
  const double sign = std::copysign(1 / weights_[variable], correlations_[variable]);
  weights_[variable] = 0;
  if (!(pivot > kSmallestPivot * own[variable])) return false;
  factor_.append(direction_.data(), pivot);
  active_.push_back(variable);
  signs_.push_back(sign);
  column_starts_.push_back(own);
  return true;
}

// Lowers the level until a further variable reaches it. Returns that one, or -1 if none does.
Gene LeastAngle::advance() {
  direction_ = signs_;
  factor_.solve_lower(direction_.data());
  factor_.solve_upper(direction_.data());
  kernels().combine(column_starts_.data(), direction_.data(), length(active_), slopes_.data(),
                    size_);
  // The reciprocal of the step at which each variable arrives, so that the loop has no branch.
  const double level = level_;
  for (Index i = 0; i < size_; ++i) {
    const double own = weights_[i] * correlations_[i], slope = weights_[i] * slopes_[i];
    const double rising = (1 - slope) / std::max(level - own, kSmallestGap);
    const double falling = (1 + slope) / std::max(level + own, kSmallestGap);
    speeds_[i] = std::max(rising, falling);
  }
  const auto next = std::max_element(speeds_.begin(), speeds_.end()) - speeds_.begin();
  // Variables of weight 0 arrive only as the level reaches 0, where the regression is complete.
  if (speeds_[next] * level <= 1 + 1e-9) return -1;
  const double step = 1 / speeds_[next];
  kernels().axpy(-step, slopes_.data(), correlations_.data(), size_);
  level_ -= step;
  return weights_[next] > 0 ? static_cast<Gene>(next) : -1;
}

std::vector<Gene> first_to_enter(MatrixView gram, const double* correlations, const double* weights,
                                 Index count) {
  const auto column = [&](Gene i, double* out) { std::copy_n(gram.column(i), gram.rows, out); };
  return LeastAngle().enter(gram.rows, column, correlations, weights, count);
}

}  // namespace netsift
