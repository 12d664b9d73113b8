#include "coupled/entry_penalty.hpp"

#include <vector>

namespace netsift {
namespace {

// Room for one value per condition, on the stack for any usual number of conditions.
template <class T>
class PerCondition {
 public:
  explicit PerCondition(Index k) {
    if (k > kFew) many_.resize(k);
  }
  T* data() { return many_.empty() ? few_ : many_.data(); }
  T& operator[](Index c) { return data()[c]; }

 private:
  static constexpr Index kFew = 16;
  T few_[kFew];
  std::vector<T> many_;
};

struct Term {
  Index condition;
  double curvature;
  double linear;
  double gain;
};

// How many of the terms, after sorting, should leave `level` in `direction`. 0 if none.
Index best_split(Term* terms, Index count, double level, double direction,
                 const EntryPenalty& penalty) {
  const double resistance = level * direction >= 0 ? penalty.l1 : -penalty.l1;
  for (Term* term = terms; term < terms + count; ++term) {
    term->gain = direction * (term->linear - term->curvature * level) - resistance;
  }
  std::sort(terms, terms + count, [](const Term& a, const Term& b) { return a.gain > b.gain; });
  Index best = 0;
  double total = 0;
  double most = 0;
  for (Index size = 1; size < count; ++size) {
    total += terms[size - 1].gain;
    const double net = total - penalty.strength * static_cast<double>(size * (count - size));
    if (net > most) {
      most = net;
      best = size;
    }
  }
  return best;
}

// Tries one common level for all. Those that end above (or below) it form a minimum cut, which on
// a complete graph is a prefix in order of gain. Each side then adds a constant to the other's
// gradient.
void fuse(Term* terms, Index count, const EntryPenalty& penalty, double* x) {
  double linear = 0;
  double curvature = 0;
  for (Index m = 0; m < count; ++m) {
    linear += terms[m].linear;
    curvature += terms[m].curvature;
  }
  const double level = soft_threshold(linear, penalty.l1 * static_cast<double>(count)) / curvature;
  for (const double direction : {1.0, -1.0}) {
    if (count == 1 || (direction < 0 && level != 0)) break;
    const Index leaving = best_split(terms, count, level, direction, penalty);
    if (leaving == 0) continue;
    for (Index m = 0; m < count; ++m) {
      const Index opposed = m < leaving ? leaving - count : leaving;
      terms[m].linear += direction * penalty.strength * static_cast<double>(opposed);
    }
    fuse(terms, leaving, penalty, x);
    fuse(terms + leaving, count - leaving, penalty, x);
    return;
  }
  for (Index m = 0; m < count; ++m) x[terms[m].condition] = level;
}

// Entries of x with `sign` (any, for 0) come in as linear terms and go out as the minimiser under
// strength * |x|_2. Their length r solves sum_c (x_c / (curvature_c r + strength))^2 = 1.
void shrink_group(Index k, const double* curvature, double strength, double sign, double* x) {
  const auto inside = [&](Index c) { return x[c] != 0 && x[c] * sign >= 0; };
  double squares = 0;
  double steepest = 0;
  for (Index c = 0; c < k; ++c) {
    if (!inside(c)) continue;
    squares += x[c] * x[c];
    steepest = std::max(steepest, curvature[c]);
  }
  if (squares == 0) return;
  double r = std::max(0.0, (std::sqrt(squares) - strength) / steepest);
  // Newton's method on the inverse root of that sum, which is linear if the curvatures are equal.
  for (int round = 0; round < 50 && r > 0; ++round) {
    double sum = 0;
    double slope = 0;
    for (Index c = 0; c < k; ++c) {
      if (!inside(c)) continue;
      const double inverse = 1 / (curvature[c] * r + strength);
      const double square = x[c] * inverse * x[c] * inverse;
      sum += square;
      slope += square * curvature[c] * inverse;
    }
    if (sum - 1 < 1e-14) break;
    r += sum * (std::sqrt(sum) - 1) / slope;
  }
  for (Index c = 0; c < k; ++c) {
    if (inside(c)) x[c] = r > 0 ? x[c] * r / (curvature[c] * r + strength) : 0;
  }
}

}  // namespace

double EntryPenalty::value(Index k, const double* x) const {
  double sizes = 0;
  double differences = 0;
  double squares[2] = {};
  for (Index c = 0; c < k; ++c) {
    sizes += std::abs(x[c]);
    squares[coupling == Coupling::kCooperative && x[c] < 0] += x[c] * x[c];
    for (Index d = 0; d < c; ++d) differences += std::abs(x[c] - x[d]);
  }
  if (sizes == 0) return 0;
  if (coupling == Coupling::kFused) return l1 * sizes + strength * differences;
  return l1 * sizes + strength * (std::sqrt(squares[0]) + std::sqrt(squares[1]));
}

void EntryPenalty::minimize_any(Index k, const double* curvature, const double* linear,
                                double* x) const {
  if (coupling == Coupling::kFused) {
    PerCondition<Term> terms(k);
    for (Index c = 0; c < k; ++c) terms[c] = {c, curvature[c], linear[c], 0};
    fuse(terms.data(), k, *this, x);
    return;
  }
  for (Index c = 0; c < k; ++c) x[c] = soft_threshold(linear[c], l1);
  if (coupling == Coupling::kGroup) {
    shrink_group(k, curvature, strength, 0, x);
  } else {
    shrink_group(k, curvature, strength, 1, x);
    shrink_group(k, curvature, strength, -1, x);
  }
}

double EntryPenalty::violation_at_zero(Index k, const double* neg_gradient) const {
  if (coupling == Coupling::kFused && k == 1) return kkt_violation(0, neg_gradient[0], l1);
  if (coupling == Coupling::kFused && k == 2) {  // one leaves zero alone, or both together
    const double alone = std::max(std::abs(neg_gradient[0]), std::abs(neg_gradient[1])) - strength;
    return std::max(0.0, std::max(alone, std::abs(neg_gradient[0] + neg_gradient[1]) / 2) - l1);
  }
  PerCondition<double> ones(k), moved(k);
  std::fill_n(ones.data(), k, 1.0);
  minimize(k, ones.data(), neg_gradient, moved.data());
  double worst = 0;
  for (Index c = 0; c < k; ++c) worst = std::max(worst, std::abs(moved[c]));
  return worst;
}

// The speed of a proximal gradient step tends to this as the step shrinks. This step is short
// enough to cross no kink that matters, and long enough to stay far above rounding.
double EntryPenalty::violation(Index k, const double* x, const double* neg_gradient) const {
  if (coupling == Coupling::kFused && k == 1) return kkt_violation(x[0], neg_gradient[0], l1);
  double size = 0;
  for (Index c = 0; c < k; ++c) size = std::max(size, std::abs(x[c]));
  if (size == 0) return violation_at_zero(k, neg_gradient);
  const double stiffness = 1024 / size;
  PerCondition<double> curvature(k), linear(k), moved(k);
  for (Index c = 0; c < k; ++c) {
    curvature[c] = stiffness;
    linear[c] = stiffness * x[c] + neg_gradient[c];
  }
  minimize(k, curvature.data(), linear.data(), moved.data());
  double worst = 0;
  for (Index c = 0; c < k; ++c) worst = std::max(worst, std::abs(moved[c] - x[c]));
  return stiffness * worst;
}

}  // namespace netsift
