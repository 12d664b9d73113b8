#include "lasso/consensus_gram.hpp"
#include "netsift/joint_regression.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

class ConsensusRegressions final : public RegressionSet {
 public:
  // Without a prior, the consensus is the average.
  ConsensusRegressions(const Samples& samples, const PenaltyPath& path, double mu,
                       const std::vector<SparseVector>* prior, const std::vector<double>& factors)
      : gram_(samples, mu,
              prior ? std::vector<double>(samples.size()) : sample_proportions(samples)),
        path_(path),
        k_(length(samples)),
        p_(samples.front()->n_genes()),
        mu_(mu),
        prior_(prior),
        factors_(factors) {
    factors_.resize(k_, 1.0);
  }

  const GramSource& gram() const override { return gram_; }
  Index n_targets() const override { return p_; }
  Index n_steps() const override { return path_.size(); }
  double alpha(Index step) const override { return path_.steps[step].alpha; }

  void push_response(Gene target, SparseVector& out) const override {
    for (Index c = 0; c < k_; ++c) out.push(static_cast<Gene>(c * p_ + target), 1);
  }

  void fill_offset(Gene target, std::vector<double>& offset) const override {
    if (!prior_) return;
    offset.assign(k_ * p_, 0.0);
    const SparseVector& prior = (*prior_)[target];
    for (Index e = 0; e < prior.size(); ++e) {
      for (Index c = 0; c < k_; ++c) offset[c * p_ + prior.index[e]] += 2 * mu_ * prior.value[e];
    }
  }

  void fill_weights(Gene target, double* weights) const override {
    for (Index c = 0; c < k_; ++c, weights += p_) {
      path_.copy_weights(target, p_, weights);
      for (Index i = 0; i < p_; ++i) weights[i] *= factors_[c];
      weights[target] = kInfinity;
    }
  }

  bool has_extra_factors(Index step) const override { return path_.steps[step].weakness != 1; }
  double extra_factor(Index step, Gene variable, Gene target) const override {
    return path_.random_factor(step, static_cast<Gene>(variable % p_), target);
  }

  std::vector<JointCoefficients> solve(const SolverOptions& options, Runtime& runtime) const {
    std::vector<Coefficients> stacked = solve_regressions(*this, options, runtime);
    std::vector<JointCoefficients> steps(stacked.size());
    parallel_for(runtime, length(steps), [&](Index step) { steps[step] = split(stacked[step]); });
    return steps;
  }

 private:
  JointCoefficients split(const Coefficients& stacked) const {
    JointCoefficients parts(k_, Coefficients{{0}, {}, {}, {}, stacked.convergence});
    for (Index target = 0; target < p_; ++target) {
      Index e = stacked.starts[target];
      for (Index c = 0; c < k_; ++c) {
        for (; e < stacked.starts[target + 1] && stacked.variables[e] < (c + 1) * p_; ++e) {
          parts[c].variables.push_back(static_cast<Gene>(stacked.variables[e] - c * p_));
          parts[c].values.push_back(stacked.values[e]);
        }
        parts[c].starts.push_back(length(parts[c].values));
      }
    }
    return parts;
  }

  ConsensusGram gram_;
  const PenaltyPath& path_;
  Index k_;
  Index p_;
  double mu_;
  const std::vector<SparseVector>* prior_;
  std::vector<double> factors_;
};

// A gene may stand more than once in a column, and its entries then add up.
std::vector<SparseVector> average(const JointCoefficients& fits,
                                  const std::vector<double>& proportions) {
  std::vector<SparseVector> columns(fits.front().starts.size() - 1);
  for (Index c = 0; c < length(fits); ++c) {
    for (Index j = 0; j < length(columns); ++j) {
      for (Index e = fits[c].starts[j]; e < fits[c].starts[j + 1]; ++e) {
        columns[j].push(fits[c].variables[e], proportions[c] * fits[c].values[e]);
      }
    }
  }
  return columns;
}

}  // namespace

std::vector<JointCoefficients> ConsensusModel::fit(const Samples& samples, const PenaltyPath& path,
                                                   Runtime& runtime) const {
  const auto solve = [&](const PenaltyPath& steps, double mu,
                         const std::vector<SparseVector>* prior) {
    return ConsensusRegressions(samples, steps, mu, prior, options_.penalty_factors)
        .solve(solver_, runtime);
  };
  if (options_.consensus == Consensus::kAverage) return solve(path, options_.mu, nullptr);
  if (options_.consensus == Consensus::kPrior) return solve(path, options_.mu, &options_.prior);

  std::vector<JointCoefficients> steps = solve(path, 0, nullptr);
  PenaltyPath single = path;
  for (Index step = 0; step < path.size(); ++step) {
    const std::vector<SparseVector> prior = average(steps[step], sample_proportions(samples));
    single.steps = {path.steps[step]};
    JointCoefficients drawn = std::move(solve(single, options_.mu, &prior).front());
    for (Coefficients& part : drawn) part.convergence.merge(steps[step].front().convergence);
    steps[step].insert(steps[step].begin(), drawn.begin(), drawn.end());
  }
  return steps;
}

}  // namespace netsift
