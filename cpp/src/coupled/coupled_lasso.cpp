#include "coupled/coupled_lasso.hpp"

#include <numeric>
#include <utility>

#include "linalg/kernels.hpp"

namespace netsift {
namespace {

// A variable joins the working set if a gradient this much stronger would move it.
constexpr double kMargin = 1.03;
constexpr Index kFewestNewcomers = 16;
constexpr Index kPassesInOrder = 3;  // which are all that an easy problem takes
// Stands in for the zero curvature of a constant gene, whose gradient is zero too.
constexpr double kFlattest = 1e-12;

bool enters_by_l1(const ColumnPenalty& penalty) {
  return penalty.alpha > 0 || penalty.coupling == Coupling::kFused;
}

}  // namespace

void CoupledLasso::load(const std::vector<const GramSource*>& grams,
                        const std::vector<const GramSource*>& responses, const double* factors,
                        const ColumnPenalty& penalty, const CoupledVector& x) {
  k_ = length(grams);
  size_ = length(x.members);
  width_ = (size_ + 3) / 4 * 4;
  order_.resize(size_);
  std::iota(order_.begin(), order_.end(), 0);
  random_ = {0, static_cast<std::uint64_t>(penalty.excluded)};
  n_passes_ = 0;
  penalties_.clear();
  for (const Gene i : x.members) penalties_.push_back(penalty.at(i));
  if (length(grams_) < k_ * size_ * width_) grams_.resize(k_ * size_ * width_);
  values_.assign(k_ * width_, 0.0);
  linear_.assign(k_ * width_, 0.0);
  products_.resize(k_ * width_);
  scratch_.resize(3 * k_);
  columns_.resize(size_);

  for (Index c = 0; c < k_ && size_ > 0; ++c) {
    responses[c]->gather(penalty.excluded, x.members.data(), size_, &linear_[c * width_]);
    for (Index slot = 0; slot < size_; ++slot) {
      linear_[c * width_ + slot] *= factors[c];
      values_[c * width_ + slot] = x.values[slot * k_ + c];
      double* column = &grams_[(c * size_ + slot) * width_];
      std::fill_n(column + width_ - 4, 4, 0.0);
      for (Index earlier = 0; earlier < slot; ++earlier) column[earlier] = columns_[earlier][slot];
      grams[c]->gather(x.members[slot], &x.members[slot], size_ - slot, column + slot);
      columns_[slot] = column;
    }
    kernels().combine(columns_.data(), &values_[c * width_], size_, &products_[c * width_], width_);
  }
}

// A fixed number of conditions, where not 0, lets the compiler keep them in registers.
template <Index kConditions>
double CoupledLasso::pass_over(const double* scales) {
  const Index k = kConditions ? kConditions : k_;
  double local[3 * std::max<Index>(kConditions, 1)];
  double* curvature = kConditions ? local : scratch_.data();
  double* linear = curvature + k;
  double* best = linear + k;
  const auto axpy = kernels().axpy;
  double largest = 0;
  for (const Index slot : order_) {
    for (Index c = 0; c < k; ++c) {
      const Index cell = c * width_ + slot;
      curvature[c] = std::max(kFlattest, scales[c] * gram_column(c, slot)[slot]);
      linear[c] = (linear_[cell] + curvature[c] * values_[cell]) - scales[c] * products_[cell];
    }
    penalties_[slot].minimize(k, curvature, linear, best);
    for (Index c = 0; c < k; ++c) {
      const double step = best[c] - values_[c * width_ + slot];
      if (step == 0) continue;
      values_[c * width_ + slot] = best[c];
      axpy(step, gram_column(c, slot), &products_[c * width_], width_);
      largest = std::max(largest, std::abs(step) * curvature[c]);
    }
  }
  return largest;
}

double CoupledLasso::pass(const double* scales) {
  // Where one factor drives all genes, any fixed order takes many times the passes (Lee and Wright
  // 2019).
  ++n_passes_;
  for (Index last = size_ - 1; n_passes_ > kPassesInOrder && last > 0; --last) {
    const double place = unit_interval(random_.next()) * static_cast<double>(last + 1);
    std::swap(order_[last], order_[static_cast<Index>(place)]);
  }
  return k_ == 1 ? pass_over<1>(scales) : k_ == 2 ? pass_over<2>(scales) : pass_over<0>(scales);
}

double CoupledLasso::quadratic_form(Index c) const {
  return kernels().dot(values_.data() + c * width_, products_.data() + c * width_, width_);
}

double CoupledLasso::homogeneous_part() {
  double total = -kernels().dot(values_.data(), linear_.data(), k_ * width_);
  if (k_ == 1 && size_ > 0 && penalties_[0].coupling == Coupling::kFused) {
    for (Index slot = 0; slot < size_; ++slot) {
      total += values_[slot] == 0 ? 0 : penalties_[slot].l1 * std::abs(values_[slot]);
    }
    return total;
  }
  double* entry = scratch_.data();
  for (Index slot = 0; slot < size_; ++slot) {
    for (Index c = 0; c < k_; ++c) entry[c] = values_[c * width_ + slot];
    total += penalties_[slot].value(k_, entry);
  }
  return total;
}

void CoupledLasso::rescale(double factor) {
  for (double& value : values_) value *= factor;
  for (double& product : products_) product *= factor;
}

void CoupledLasso::store(CoupledVector& x) const {
  for (Index slot = 0; slot < size_; ++slot) {
    for (Index c = 0; c < k_; ++c) x.values[slot * k_ + c] = values_[c * width_ + slot];
  }
}

// No variable moves unless some gradient exceeds its l1 penalty, or its share of a group's.
double CoupledLasso::entry_bar(const ColumnPenalty& penalty, Index k) {
  const double share = penalty.strength / std::sqrt(static_cast<double>(k));
  return (enters_by_l1(penalty) ? penalty.alpha : share) / kMargin;
}

double CoupledLasso::renew(MatrixView neg_gradients, const ColumnPenalty& penalty,
                           CoupledVector& x) {
  const Index k = neg_gradients.cols;
  seen_.assign(neg_gradients.rows, false);
  seen_[penalty.excluded] = true;
  Index n_kept = 0;
  for (Index slot = 0; slot < length(x.members); ++slot) {
    const auto first = x.values.begin() + slot * k;
    if (std::all_of(first, first + k, [](double value) { return value == 0; })) continue;
    seen_[x.members[slot]] = true;
    x.members[n_kept] = x.members[slot];
    for (Index c = 0; c < k; ++c) x.values[n_kept * k + c] = first[c];
    ++n_kept;
  }

  const double bar = entry_bar(penalty, k);
  const double* bounds = enters_by_l1(penalty) ? penalty.l1_weights : penalty.coupling_weights;
  double worst = 0;
  found_.resize(neg_gradients.rows);
  scratch_.resize(3 * k);
  newcomers_.clear();
  for (Index c = 0; c < k; ++c) {
    const Index n_found = kernels().find_exceeding(neg_gradients.column(c), bar, bounds,
                                                   neg_gradients.rows, found_.data());
    for (Index f = 0; f < n_found; ++f) {
      const Gene i = found_[f];
      if (std::exchange(seen_[i], true)) continue;
      for (Index d = 0; d < k; ++d) {
        scratch_[d] = neg_gradients(i, d);
        scratch_[k + d] = kMargin * neg_gradients(i, d);
      }
      const EntryPenalty entry = penalty.at(i);
      const double urgency = entry.violation_at_zero(k, &scratch_[k]);
      if (urgency == 0) continue;
      newcomers_.push_back({i, urgency});
      if (urgency > worst) worst = std::max(worst, entry.violation_at_zero(k, scratch_.data()));
    }
  }

  // Among correlated genes most violators vanish once the strongest few have entered.
  const Index quota = std::max(kFewestNewcomers, n_kept);
  if (length(newcomers_) > quota) {
    std::nth_element(newcomers_.begin(), newcomers_.begin() + quota, newcomers_.end(),
                     [](const Newcomer& a, const Newcomer& b) { return a.urgency > b.urgency; });
    newcomers_.resize(quota);
  }
  x.members.resize(n_kept);
  x.values.resize(n_kept * k);
  for (const Newcomer& newcomer : newcomers_) x.members.push_back(newcomer.variable);
  x.values.resize(x.members.size() * k, 0.0);
  return worst;
}

void extract(const CoupledVector& x, Index k, Index c, SparseVector& out) {
  out.clear();
  for (Index slot = 0; slot < length(x.members); ++slot) {
    if (x.values[slot * k + c] != 0) out.push(x.members[slot], x.values[slot * k + c]);
  }
}

}  // namespace netsift
