#include "lasso/target_path.hpp"

#include <cmath>
#include <utility>

#include "lasso/l1.hpp"
#include "linalg/kernels.hpp"
#include "netsift/penalty.hpp"

namespace netsift {
namespace {

// Variables this close to their penalty join the working set too. They are cheap to carry, and
// each one that enters later would cost another gradient over all variables.
constexpr double kNearViolation = 0.85;
constexpr Index kFewestCandidates = 32;

}  // namespace

void TargetPath::start(const RegressionSet& regressions, const SolverOptions& options, Gene target,
                       const CoarseGram* coarse, TargetSolutions& out) {
  regressions_ = &regressions;
  options_ = options;
  target_ = target;
  out_ = &out;
  out.starts.reserve(regressions.n_steps() + 1);
  out.residual_variances.reserve(regressions.n_steps());
  out.convergence.reserve(regressions.n_steps());
  step_ = 0;
  scale_ = solved_scale_ = 1;
  n_moves_ = 0;
  active_.clear();
  const Index n_variables = regressions.gram().size();
  neg_gradients_.resize(n_variables);
  weights_.resize(n_variables);
  suspects_.resize(n_variables);
  regressions.fill_weights(target, weights_.data());
  screen_ = regressions.gram().screen();
  if (screen_) {
    offset_.resize(regressions.outcome(target) ? n_variables : 0);
    shortlist_.start(*screen_, regressions.outcome(target), weights_);
  } else {
    offset_.clear();
    regressions.fill_offset(target, offset_);
  }
  coarse_ = offset_.empty() ? coarse : nullptr;
  if (coarse_) coarse_list_.start(*coarse_, weights_);
  most_listed_ = screen_ ? 2 * kFewestCandidates : kFewestCandidates / 2;
  update_residual();
}

Probe* TargetPath::probe() {
  const Index most = most_listed_ + 4 * active_.solution().size();
  return shortlist_.move_to(residual_, scale_ * regressions_->alpha(step_), wanted_bar(), most);
}

bool TargetPath::advance(Runtime& runtime) {
  if (!read_neg_gradients()) return true;
  const Index first_step = step_;
  while (step_ < regressions_->n_steps()) {
    varies_ = regressions_->has_extra_factors(step_);
    const bool scaled = regressions_->is_scaled();
    rescale(scaled ? std::sqrt(residual_variance()) : 1);
    const double residual = kkt_residual();
    if (residual <= options_.tol || n_moves_ >= options_.max_iter) {
      if (scanned_bar_ > alpha_) {  // the list may have left a violator out
        if (step_ == first_step) most_listed_ *= 4;
        return true;
      }
      record_step(residual);
      continue;
    }
    if (scaled) rescale(settled_scale(residual_variance()));
    solved_scale_ = scale_;
    build_working_set();
    n_moves_ += active_.minimize(regressions_->gram(), members_, options_.tol / 2,
                                 options_.max_iter - n_moves_, runtime);
    update_residual();
    return true;
  }
  return false;
}

void TargetPath::rescale(double scale) {
  scale_ = std::max(scale, kSmallestResidualScale);
  alpha_ = scale_ * regressions_->alpha(step_);
  if (!screen_ && !coarse_) find_suspects();
}

double TargetPath::residual_variance() const {
  double variance = 0;
  for (Index k = 0; k < residual_.size(); ++k) {
    variance += residual_.value[k] * neg_gradients_[residual_.index[k]];
  }
  return offset_.empty() ? std::max(0.0, variance) : variance;
}

// While the same variables stay active, the residual variance is that of least squares plus a
// multiple of scale^2. So the scale that equals its own residual's has a closed form.
double TargetPath::settled_scale(double variance) {
  const double shrinkage = active_.shrinkage_variance();
  const double growth = shrinkage / (solved_scale_ * solved_scale_);
  return std::sqrt(growth < 1 ? std::max(0.0, variance - shrinkage) / (1 - growth) : variance);
}

inline double TargetPath::penalty(Gene variable) const {
  const double plain = weighted_penalty(alpha_, weights_[variable]);
  return varies_ ? plain * regressions_->extra_factor(step_, variable, target_) : plain;
}

// A gradient usually ends one step and starts the next, so one scan looks far enough for both.
double TargetPath::wanted_bar() const {
  const Index next = std::min(step_ + 1, regressions_->n_steps() - 1);
  return kNearViolation * scale_ * std::min(regressions_->alpha(step_), regressions_->alpha(next));
}

// The active variables hide behind an infinite weight for the length of the work.
template <class Work>
void TargetPath::hiding_active(Work work) {
  const std::vector<Gene>& active = active_.solution().index;
  hidden_weights_.clear();
  for (const Gene i : active) hidden_weights_.push_back(std::exchange(weights_[i], kInfinity));
  work();
  for (Index k = 0; k < length(active); ++k) weights_[active[k]] = hidden_weights_[k];
}

void TargetPath::find_suspects() {
  if (scanned_bar_ <= kNearViolation * alpha_) return;
  scanned_bar_ = wanted_bar();
  hiding_active([&] {
    n_suspects_ = kernels().find_exceeding(neg_gradients_.data(), scanned_bar_, weights_.data(),
                                           length(neg_gradients_), suspects_.data());
  });
}

// Returns false if it needs the whole product after all, as it then does for the rest of the path.
bool TargetPath::read_neg_gradients() {
  if (screen_) {
    scanned_bar_ = shortlist_.read(residual_, neg_gradients_.data(), offset_.data());
    suspect(shortlist_.variables());
  } else if (coarse_) {
    const Index most = most_listed_ + 2 * active_.solution().size();
    const auto bar = coarse_list_.read(residual_, wanted_bar(), most, neg_gradients_.data());
    if (!bar) {
      coarse_ = nullptr;
      return false;
    }
    scanned_bar_ = *bar;
    suspect(coarse_list_.variables());
  } else {
    if (!offset_.empty())
      kernels().axpy(1, offset_.data(), neg_gradients_.data(), length(neg_gradients_));
    scanned_bar_ = kInfinity;
  }
  return true;
}

void TargetPath::suspect(const std::vector<Gene>& listed) {
  n_suspects_ = 0;
  hiding_active([&] {
    for (const Gene i : listed) {
      suspects_[n_suspects_] = i;
      n_suspects_ += weights_[i] < kInfinity;
    }
  });
}

double TargetPath::kkt_residual() const {
  const SparseVector& solution = active_.solution();
  double worst = 0;
  for (Index k = 0; k < solution.size(); ++k) {
    const Gene i = solution.index[k];
    worst = std::max(worst, kkt_violation(solution.value[k], neg_gradients_[i], penalty(i)));
  }
  for (Index k = 0; k < n_suspects_; ++k) {
    worst = std::max(worst, std::abs(neg_gradients_[suspects_[k]]) - penalty(suspects_[k]));
  }
  return worst;
}

void TargetPath::build_working_set() {
  const SparseVector& solution = active_.solution();
  members_.resize(solution.size() + n_suspects_);
  Index n_members = 0;
  for (const Gene i : solution.index) members_[n_members++] = {i, neg_gradients_[i], penalty(i)};
  for (Index k = 0; k < n_suspects_; ++k) {
    const Gene i = suspects_[k];
    const double bar = penalty(i);
    members_[n_members] = {i, neg_gradients_[i], bar};
    n_members += std::abs(neg_gradients_[i]) > kNearViolation * bar;
  }

  // Among correlated genes most violators vanish once the strongest few have entered.
  const Index most = solution.size() + std::max(kFewestCandidates, 2 * solution.size());
  if (n_members > most) {
    const auto first = members_.begin();
    std::nth_element(first + solution.size(), first + most, first + n_members,
                     [](const ActiveSet::Member& a, const ActiveSet::Member& b) {
                       return std::abs(a.neg_gradient) - a.penalty >
                              std::abs(b.neg_gradient) - b.penalty;
                     });
  }
  members_.resize(std::min(n_members, most));
}

void TargetPath::record_step(double kkt_residual) {
  const SparseVector& solution = active_.solution();
  auto& entries = out_->entries;
  double variance = residual_variance();
  for (Index k = 0; k < solution.size(); ++k) {
    if (!offset_.empty()) variance -= solution.value[k] * offset_[solution.index[k]];
    if (solution.value[k] != 0) entries.push_back({solution.index[k], solution.value[k]});
  }
  std::sort(entries.begin() + out_->starts.back(), entries.end(),
            [](const auto& a, const auto& b) { return a.variable < b.variable; });
  out_->starts.push_back(length(entries));
  out_->residual_variances.push_back(variance);
  out_->convergence.push_back({kkt_residual, n_moves_, kkt_residual <= options_.tol});
  ++step_;
  n_moves_ = 0;
}

void TargetPath::update_residual() {
  residual_ = active_.solution();
  for (double& value : residual_.value) value = -value;
  regressions_->push_response(target_, residual_);
}

}  // namespace netsift
