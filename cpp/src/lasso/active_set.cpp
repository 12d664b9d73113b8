#include "lasso/active_set.hpp"

#include <cmath>

#include "linalg/kernels.hpp"

namespace netsift {
namespace {

// A pivot this small, relative to its diagonal entry, is rounding error.
constexpr double kSmallestPivot = 1e-13;

}  // namespace

void ActiveSet::clear() {
  solution_.clear();
  factor_.clear();
}

Index ActiveSet::minimize(const GramSource& gram, const std::vector<Member>& members, double slack,
                          Index max_moves, Runtime& runtime) {
  load(gram, members);
  restore_stationarity();
  for (Index n_entered = 1; n_moves_ < max_moves; ++n_entered) {
    const Index slot = worst_violator(slack);
    if (slot < 0) break;
    enter(slot);
    if (n_entered % 64 == 0) runtime.checkpoint();
  }
  return n_moves_;
}

double ActiveSet::shrinkage_variance() {
  const Index n_active = solution_.size();
  for (Index k = 0; k < n_active; ++k) solved_[k] = signs_[k] * penalties_[slots_[k]];
  factor_.solve_lower(solved_.data());
  return kernels().dot(solved_.data(), solved_.data(), n_active);
}

void ActiveSet::load(const GramSource& gram, const std::vector<Member>& members) {
  const Index n_members = length(members);
  gram_ = &gram;
  gathers_ = gram.column_cost() > n_members;
  n_moves_ = 0;
  variables_.resize(n_members);
  neg_gradients_.resize(n_members);
  penalties_.resize(n_members);
  change_.resize(n_members);
  if (length(gathered_) < n_members) gathered_.resize(n_members);
  for (Index slot = 0; slot < n_members; ++slot) {
    variables_[slot] = members[slot].variable;
    neg_gradients_[slot] = members[slot].neg_gradient;
    penalties_[slot] = members[slot].penalty;
  }
  entry_bars_ = penalties_;
  is_gathered_.assign(n_members, false);

  slots_.clear();
  signs_.clear();
  columns_.clear();
  for (Index slot = 0; slot < solution_.size(); ++slot) {
    slots_.push_back(slot);
    signs_.push_back(std::copysign(1.0, solution_.value[slot]));
    columns_.push_back(gathers_ ? column(slot) : nullptr);
    entry_bars_[slot] = kInfinity;
  }
  direction_.resize(n_members);
  solved_.resize(n_members);
}

const double* ActiveSet::column(Index slot) {
  std::vector<double>& entries = gathered_[slot];
  if (!is_gathered_[slot]) {
    is_gathered_[slot] = true;
    if (entries.size() < variables_.size()) entries.resize(variables_.size());
    gram_->gather(variables_[slot], variables_.data(), length(variables_), entries.data());
  }
  return entries.data();
}

// Newton steps with the signs held fixed, each cut short where a coefficient reaches zero. Since
// the gradients are fresh, this also refines away any rounding error that the factor has gathered.
void ActiveSet::restore_stationarity() {
  while (solution_.size() > 0) {
    for (Index k = 0; k < solution_.size(); ++k) {
      direction_[k] = neg_gradients_[slots_[k]] - signs_[k] * penalties_[slots_[k]];
    }
    factor_.solve_lower(direction_.data());
    factor_.solve_upper(direction_.data());
    const Stop stop = first_sign_change(1);
    move(stop.step, -1);
    if (stop.blocker < 0) return;
    drop(stop.blocker);
  }
}

Index ActiveSet::worst_violator(double slack) const {
  Index worst = -1;
  for (Index slot = 0; slot < length(variables_); ++slot) {
    const double violation = std::abs(neg_gradients_[slot]) - entry_bars_[slot];
    if (violation > slack) {
      slack = violation;
      worst = slot;
    }
  }
  return worst;
}

// Grows the new coefficient along the direction that keeps the active variables stationary.
void ActiveSet::enter(Index slot) {
  const double* entries = column(slot);
  const double sign = std::copysign(1.0, neg_gradients_[slot]);
  double value = 0;
  for (;;) {
    const Index n_active = solution_.size();
    for (Index k = 0; k < n_active; ++k) solved_[k] = entries[slots_[k]];
    factor_.solve_lower(solved_.data());
    const double explained = kernels().dot(solved_.data(), solved_.data(), n_active);
    const double pivot = std::max(entries[slot] - explained, kSmallestPivot * entries[slot]);
    for (Index k = 0; k < n_active; ++k) direction_[k] = -sign * solved_[k];
    factor_.solve_upper(direction_.data());

    const double violation = std::max(0.0, sign * neg_gradients_[slot] - penalties_[slot]);
    const Stop stop = first_sign_change(violation / pivot);
    direction_[n_active] = sign;
    columns_.push_back(entries);
    move(stop.step, slot);
    value += sign * stop.step;
    if (stop.blocker < 0) {
      factor_.append(solved_.data(), pivot);
      break;
    }
    columns_.pop_back();
    drop(stop.blocker);
  }
  solution_.push(variables_[slot], value);
  slots_.push_back(slot);
  signs_.push_back(sign);
  entry_bars_[slot] = kInfinity;
}

ActiveSet::Stop ActiveSet::first_sign_change(double full_step) const {
  Stop stop{full_step, -1};
  for (Index k = 0; k < solution_.size(); ++k) {
    const double shrink_rate = -signs_[k] * direction_[k];
    const double size = std::max(0.0, signs_[k] * solution_.value[k]);
    // An unpenalised coefficient has no kink at zero, and may pass through it.
    if (size < stop.step * shrink_rate && penalties_[slots_[k]] > 0) stop = {size / shrink_rate, k};
  }
  return stop;
}

// `entering` is the slot that the last entry of the direction belongs to, or -1.
void ActiveSet::move(double step, Index entering) {
  ++n_moves_;
  for (Index k = 0; k < solution_.size(); ++k) solution_.value[k] += step * direction_[k];
  const Kernels& vector = kernels();
  if (gathers_) {
    vector.combine(columns_.data(), direction_.data(), length(columns_), change_.data(),
                   length(change_));
  } else {
    multiply_whole(entering);
  }
  vector.axpy(-step, change_.data(), neg_gradients_.data(), length(neg_gradients_));
}

void ActiveSet::multiply_whole(Index entering) {
  whole_direction_.index = solution_.index;
  if (entering >= 0) whole_direction_.index.push_back(variables_[entering]);
  whole_direction_.value.assign(direction_.begin(), direction_.begin() + whole_direction_.size());
  whole_change_.resize(gram_->size());
  const SparseVector* input = &whole_direction_;
  double* output = whole_change_.data();
  gram_->multiply(&input, &output, 1, scratch_);
  for (Index slot = 0; slot < length(change_); ++slot) change_[slot] = output[variables_[slot]];
}

void ActiveSet::drop(Index position) {
  entry_bars_[slots_[position]] = penalties_[slots_[position]];
  factor_.remove(position);
  const auto erase = [&](auto& entries) { entries.erase(entries.begin() + position); };
  erase(solution_.index);
  erase(solution_.value);
  erase(slots_);
  erase(signs_);
  erase(columns_);
}

}  // namespace netsift
