#include "lasso/target_path.hpp"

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
                       TargetSolutions& out) {
  regressions_ = &regressions;
  options_ = options;
  target_ = target;
  out_ = &out;
  step_ = 0;
  n_moves_ = 0;
  active_.clear();
  const Index n_variables = regressions.gram().size();
  pulls_.resize(n_variables);
  weights_.resize(n_variables);
  is_active_.resize(n_variables);
  found_.resize(n_variables);
  regressions.fill_weights(target, weights_.data());
  update_residual();
}

bool TargetPath::advance(Runtime& runtime) {
  while (step_ < regressions_->n_steps()) {
    const double kkt_residual = build_working_set();
    if (kkt_residual <= options_.tol || n_moves_ >= options_.max_iter) {
      record_step(kkt_residual);
      continue;
    }
    n_moves_ += active_.minimize(regressions_->gram(), members_, options_.tol / 2,
                                 options_.max_iter - n_moves_, runtime);
    update_residual();
    return true;
  }
  return false;
}

double TargetPath::penalty(Gene variable) const {
  return weighted_penalty(regressions_->alpha(step_), weights_[variable]) *
         regressions_->extra_factor(step_, variable, target_);
}

// Returns the KKT residual over all variables.
double TargetPath::build_working_set() {
  const SparseVector& solution = active_.solution();
  double kkt_residual = 0;
  members_.clear();
  for (Index k = 0; k < solution.size(); ++k) {
    const Gene variable = solution.index[k];
    members_.push_back({variable, pulls_[variable], penalty(variable)});
    kkt_residual = std::max(
        kkt_residual, kkt_violation(solution.value[k], pulls_[variable], members_.back().penalty));
    is_active_[variable] = true;
  }

  const Index n_found =
      kernels().find_exceeding(pulls_.data(), kNearViolation * regressions_->alpha(step_),
                               weights_.data(), length(pulls_), found_.data());
  for (Index k = 0; k < n_found; ++k) {
    const Gene variable = found_[k];
    if (is_active_[variable]) continue;
    members_.push_back({variable, pulls_[variable], penalty(variable)});
    kkt_residual = std::max(kkt_residual, std::abs(pulls_[variable]) - members_.back().penalty);
  }
  for (const Gene variable : solution.index) is_active_[variable] = false;

  // Among correlated genes most violators vanish once the strongest few have entered.
  const Index most = solution.size() + std::max(kFewestCandidates, 2 * solution.size());
  if (kkt_residual > options_.tol && length(members_) > most) {
    std::nth_element(members_.begin() + solution.size(), members_.begin() + most, members_.end(),
                     [](const ActiveSet::Member& a, const ActiveSet::Member& b) {
                       return std::abs(a.pull) - a.penalty > std::abs(b.pull) - b.penalty;
                     });
    members_.resize(most);
  }
  return kkt_residual;
}

void TargetPath::record_step(double kkt_residual) {
  const SparseVector& solution = active_.solution();
  auto& entries = out_->entries;
  double variance = pulls_[regressions_->response(target_)];
  for (Index k = 0; k < solution.size(); ++k) {
    variance -= solution.value[k] * pulls_[solution.index[k]];
    if (solution.value[k] != 0) entries.push_back({solution.index[k], solution.value[k]});
  }
  std::sort(entries.begin() + out_->starts.back(), entries.end(),
            [](const auto& a, const auto& b) { return a.variable < b.variable; });
  out_->starts.push_back(length(entries));
  out_->residual_variances.push_back(std::max(0.0, variance));
  out_->convergence.push_back({kkt_residual, n_moves_, kkt_residual <= options_.tol});
  ++step_;
  n_moves_ = 0;
}

void TargetPath::update_residual() {
  residual_ = active_.solution();
  for (double& value : residual_.value) value = -value;
  residual_.push(regressions_->response(target_), 1);
}

}  // namespace netsift
