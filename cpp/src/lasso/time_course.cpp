#include "netsift/time_course.hpp"

#include <cmath>

#include "lasso/edge_sort.hpp"
#include "linalg/kernels.hpp"

namespace netsift {
namespace {

// Keeps the penalty of a gene that its own past explains perfectly above the solver's tolerance.
constexpr double kSmallestSpread = 1e-3;

class LaggedRegressions final : public RegressionSet {
 public:
  LaggedRegressions(const Samples& samples, const PenaltyPath& path,
                    const TimeCourseOptions& options)
      : gram_(samples[0]->correlation()),
        before_(samples[0]->standardized()),
        after_(samples[1]->standardized()),
        path_(path),
        options_(options) {}

  const GramSource& gram() const override { return gram_; }
  Index n_targets() const override { return after_.cols; }
  Index n_steps() const override { return path_.size(); }
  double alpha(Index step) const override { return path_.steps[step].alpha; }

  void push_response(Gene, SparseVector&) const override {}
  void fill_offset(Gene target, std::vector<double>& offset) const override {
    offset.resize(before_.cols);
    kernels().project(before_, after_.column(target), offset.data());
  }

  const double* outcome(Gene target) const override { return after_.column(target); }

  void fill_weights(Gene target, double* weights) const override {
    const Index p = before_.cols;
    path_.copy_weights(target, p, weights);
    const double own = weights[target];
    for (Index i = 0; i < length(options_.source_weights); ++i) {
      weights[i] = weighted_penalty(weights[i], options_.source_weights[i]);
    }
    if (weights[target] == kInfinity) weights[target] = own;
    if (!options_.first_estimate.empty()) adapt(options_.first_estimate[target], weights);
    if (options_.relative) {
      const double r = lagged(target, target);
      const double spread = std::max(kSmallestSpread, std::sqrt(std::max(0.0, 1 - r * r)));
      for (Index i = 0; i < p; ++i) weights[i] *= spread;
    }
    if (!options_.penalize_self) weights[target] = 0;
  }

  bool has_extra_factors(Index step) const override { return path_.steps[step].weakness != 1; }
  double extra_factor(Index step, Gene variable, Gene target) const override {
    return path_.random_factor(step, variable, target);
  }

  // 1, or 0 for a constant gene.
  double variance(Index target) const {
    return kernels().dot(after_.column(target), after_.column(target), after_.rows);
  }

 private:
  double lagged(Index source, Index target) const {
    return kernels().dot(before_.column(source), after_.column(target), after_.rows);
  }

  void adapt(const SparseVector& first, double* weights) const {
    std::vector<double> kept;
    for (Index e = 0; e < first.size(); ++e) {
      kept.push_back(
          weighted_penalty(weights[first.index[e]], std::max(1.0, 1 / std::abs(first.value[e]))));
    }
    std::fill_n(weights, before_.cols, kInfinity);
    for (Index e = 0; e < first.size(); ++e) weights[first.index[e]] = kept[e];
  }

  const GramSource& gram_;
  MatrixView before_;
  MatrixView after_;
  const PenaltyPath& path_;
  const TimeCourseOptions& options_;
};

}  // namespace

EdgeList directed_edges(const Coefficients& b) {
  const Index n_genes = length(b.starts) - 1;
  EdgeList edges;
  for (Gene j = 0; j < n_genes; ++j) {
    for (Index e = b.starts[j]; e < b.starts[j + 1]; ++e) {
      if (b.variables[e] != j) edges.push_back({b.variables[e], j, b.values[e]});
    }
  }
  sort_by_pair(edges, n_genes);
  return edges;
}

std::vector<Coefficients> TimeCourseModel::fit(const Samples& samples, const PenaltyPath& path,
                                               Runtime& runtime) const {
  const LaggedRegressions regressions(samples, path, options_);
  std::vector<Coefficients> steps = solve_regressions(regressions, solver_, runtime);
  for (Index j = 0; j < regressions.n_targets(); ++j) {
    const double variance = regressions.variance(j);
    for (Coefficients& step : steps) {
      step.residual_variances[j] = std::max(0.0, variance + step.residual_variances[j]);
    }
  }
  return steps;
}

void TimeCourseModel::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                             const Sink& sink) const {
  const std::vector<Coefficients> steps = fit(samples, path, runtime);
  for (Index step = 0; step < length(steps); ++step) {
    sink(step, 0, directed_edges(steps[step]), steps[step].convergence);
  }
}

}  // namespace netsift
