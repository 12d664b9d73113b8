#include "lasso/coarse_list.hpp"

namespace netsift {
namespace {

// An exact gradient on its own costs about as much as this many within a whole product.
constexpr Index kCostOfOnePull = 8;
constexpr int kMostTrials = 10;

}  // namespace

void CoarseList::start(const CoarseGram& gram, const std::vector<double>& weights) {
  gram_ = &gram;
  stretch_ = 1;
  bounds_.assign(weights);
  product_.reserve<std::int16_t>(gram.padded_size());
}

std::optional<double> CoarseList::read(const SparseVector& residual, double bar, Index most,
                                       double* neg_gradients) {
  const Index size = gram_->padded_size();
  if (kCostOfOnePull * most > size || residual.size() > CoarseGram::kMostTerms) return {};
  terms_.resize(residual.size());
  const CoarseScale scale = CoarseGram::round(residual, terms_.data());
  gram_->multiply(residual, terms_.data(), 0, size, product_.data<std::int16_t>());
  const std::optional<double> reached = mark_strongest(scale, bar, most);
  if (!reached) return {};

  for (const Gene i : residual.index) marks_[i / 64] |= std::uint64_t{1} << i % 64;
  variables_.resize(most + residual.size());
  variables_.resize(list_marked(marks_, variables_.data()));
  gram_->refine(residual, variables_.data(), length(variables_), neg_gradients);
  return reached;
}

// Counting is so cheap that a search for the bar beats ranking the variables.
std::optional<double> CoarseList::mark_strongest(CoarseScale scale, double bar, Index most) {
  double too_low = 0, stretch = stretch_, leap = 1.0 / 16;
  std::optional<double> enough;
  for (int trial = 0; trial < kMostTrials; ++trial, leap *= 2) {
    const Index count =
        bounds_.mark(product_.data<std::int16_t>(), scale, stretch * bar, trial_marks_);
    if (count > most) {
      too_low = stretch;
    } else {
      enough = stretch;
      marks_.swap(trial_marks_);
      if (stretch == 1 || 2 * count >= most) break;
    }
    if (!enough) {
      stretch += leap;
    } else {
      stretch = too_low > 0 ? (too_low + *enough) / 2 : std::max(1.0, stretch - leap);
    }
  }
  if (!enough) return {};
  stretch_ = *enough;
  return stretch_ * bar;
}

}  // namespace netsift
