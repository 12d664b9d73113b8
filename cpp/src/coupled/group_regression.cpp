#include "coupled/coupled_lasso.hpp"
#include "linalg/gram_sources.hpp"
#include "netsift/joint_regression.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

struct TargetStep {
  CoupledVector solution;
  Convergence convergence;
};

class GroupPath {
 public:
  std::vector<TargetStep> solve(const Samples& samples, const PenaltyPath& path, Coupling coupling,
                                const SolverOptions& options, Gene target, Runtime& runtime) {
    p_ = samples.front()->n_genes();
    grams_.clear();
    for (const Sample* sample : samples) grams_.push_back(&sample->correlation());
    const std::vector<double> ones(samples.size(), 1.0);
    weights_.resize(p_);
    neg_gradients_.resize(p_ * samples.size());

    std::vector<TargetStep> steps;
    CoupledVector x;
    const bool screens =
        std::all_of(grams_.begin(), grams_.end(), [](auto* gram) { return gram->screen(); });
    if (!screens) compute_neg_gradients(x, target);
    for (Index step = 0; step < path.size(); ++step) {
      for (Gene i = 0; i < p_; ++i) {
        weights_[i] = path.weight(i, target) * path.random_factor(step, i, target);
      }
      const ColumnPenalty penalty{coupling,        0,     weights_.data(), path.steps[step].alpha,
                                  weights_.data(), target};
      if (screens) screen_neg_gradients(x, penalty);
      Index n_passes = 0;
      double residual = 0;
      while ((residual = renew(penalty, x)) > options.tol && n_passes < options.max_iter) {
        lasso_.load(grams_, grams_, ones.data(), penalty, x);
        while (++n_passes < options.max_iter && lasso_.pass(ones.data()) > residual / 100) {
          runtime.checkpoint();
        }
        lasso_.store(x);
        screens ? screen_neg_gradients(x, penalty) : compute_neg_gradients(x, target);
      }
      steps.push_back({x, {residual, n_passes, residual <= options.tol}});
    }
    return steps;
  }

 private:
  void form_residual(const CoupledVector& x, Index c, Gene target) {
    extract(x, length(grams_), c, residual_);
    for (double& value : residual_.value) value = -value;
    residual_.push(target, 1);
  }

  // Leaves at zero the gradients of variables that are far from moving in every condition.
  void screen_neg_gradients(const CoupledVector& x, const ColumnPenalty& penalty) {
    const Index k = length(grams_);
    if (ones_.empty()) ones_ = grams_[0]->screen()->share({});
    probes_.resize(k);
    const double least = *std::min_element(weights_.begin(), weights_.end());
    listed_ = x.members;
    for (Index c = 0; c < k; ++c) {
      const Screen& screen = *grams_[c]->screen();
      Probe& probe = probes_[c];
      form_residual(x, c, penalty.excluded);
      probe.direction.resize(screen.table().rows);
      combine_columns(screen.table(), residual_, probe.direction.data());
      probe.bounds = weights_.data();
      probe.least = std::min(least, 1e30);
      probe.bar = CoupledLasso::entry_bar(penalty, k);
      screen.scan({&probe}, ones_, screening_);
      listed_.insert(listed_.end(), probe.found.index.begin(), probe.found.index.end());
    }
    std::fill(neg_gradients_.begin(), neg_gradients_.end(), 0.0);
    scratch_.resize(listed_.size());
    for (Index c = 0; c < k; ++c) {
      kernels().project_some(grams_[c]->screen()->table(), listed_.data(), length(listed_),
                             probes_[c].direction.data(), scratch_.data());
      for (Index e = 0; e < length(listed_); ++e) neg_gradients_[listed_[e] + c * p_] = scratch_[e];
    }
  }

  void compute_neg_gradients(const CoupledVector& x, Gene target) {
    for (Index c = 0; c < length(grams_); ++c) {
      form_residual(x, c, target);
      const SparseVector* input = &residual_;
      double* output = &neg_gradients_[c * p_];
      grams_[c]->multiply(&input, &output, 1, scratch_);
    }
  }

  // Returns the KKT residual over all variables.
  double renew(const ColumnPenalty& penalty, CoupledVector& x) {
    const Index k = length(grams_);
    double worst = lasso_.renew({neg_gradients_.data(), p_, k}, penalty, x);
    std::vector<double> neg_gradient(k);
    for (Index slot = 0; slot < length(x.members); ++slot) {
      const Gene i = x.members[slot];
      for (Index c = 0; c < k; ++c) neg_gradient[c] = neg_gradients_[i + c * p_];
      worst = std::max(worst, penalty.at(i).violation(k, &x.values[slot * k], neg_gradient.data()));
    }
    return worst;
  }

  Index p_ = 0;
  std::vector<const GramSource*> grams_;
  CoupledLasso lasso_;
  SparseVector residual_;
  std::vector<double> weights_;
  std::vector<double> neg_gradients_;
  std::vector<double> scratch_;

  std::vector<Probe> probes_;
  std::vector<Gene> listed_;
  std::vector<float> ones_;
  Screen::Workspace screening_;
};

Coefficients collect(const std::vector<std::vector<TargetStep>>& targets, Index step, Index k,
                     Index c) {
  Coefficients all{{0}, {}, {}, {}, {}};
  SparseVector column;
  std::vector<std::pair<Gene, double>> sorted;
  for (const std::vector<TargetStep>& target : targets) {
    extract(target[step].solution, k, c, column);
    sorted.clear();
    for (Index e = 0; e < column.size(); ++e) sorted.emplace_back(column.index[e], column.value[e]);
    std::sort(sorted.begin(), sorted.end());
    for (const auto& [variable, value] : sorted) {
      all.variables.push_back(variable);
      all.values.push_back(value);
    }
    all.starts.push_back(length(all.values));
    all.convergence.merge(target[step].convergence);
  }
  return all;
}

}  // namespace

std::vector<JointCoefficients> GroupModel::fit(const Samples& samples, const PenaltyPath& path,
                                               Runtime& runtime) const {
  std::vector<std::vector<TargetStep>> targets(samples.front()->n_genes());
  parallel_for_with<GroupPath>(runtime, length(targets), [&](Index j, GroupPath& solver) {
    targets[j] = solver.solve(samples, path, coupling_, solver_, static_cast<Gene>(j), runtime);
  });
  std::vector<JointCoefficients> steps(path.size());
  for (Index step = 0; step < path.size(); ++step) {
    for (Index c = 0; c < length(samples); ++c) {
      steps[step].push_back(collect(targets, step, length(samples), c));
    }
  }
  return steps;
}

}  // namespace netsift
