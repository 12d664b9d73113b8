#include "netsift/joint_regression.hpp"

#include <cmath>

namespace netsift {

std::vector<double> sample_proportions(const Samples& samples) {
  double total = 0;
  for (const Sample* sample : samples) total += static_cast<double>(sample->n_samples());
  std::vector<double> proportions;
  for (const Sample* sample : samples) {
    proportions.push_back(static_cast<double>(sample->n_samples()) / total);
  }
  return proportions;
}

void JointRegression::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                             const Sink& sink) const {
  const std::vector<JointCoefficients> steps = fit(samples, path, runtime);
  for (Index step = 0; step < length(steps); ++step) {
    for (Index c = 0; c < length(samples); ++c) {
      sink(step, c, symmetrize(steps[step][c], rule_), steps[step][c].convergence);
    }
  }
}

// A mixture of correlation matrices is that of their tables, scaled and stacked.
std::vector<JointCoefficients> IntertwinedModel::fit(const Samples& samples,
                                                     const PenaltyPath& path,
                                                     Runtime& runtime) const {
  const std::vector<double> proportions = sample_proportions(samples);
  const Index p = samples.front()->n_genes();
  std::vector<JointCoefficients> steps(path.size());
  std::vector<double> stacked;
  Sample mixed;
  for (Index c = 0; c < length(samples); ++c) {
    stacked.clear();
    for (Index j = 0; j < p; ++j) {
      for (Index d = 0; d < length(samples); ++d) {
        const double scale =
            std::sqrt((1 - own_share_) * proportions[d] + (c == d ? own_share_ : 0));
        const MatrixView z = samples[d]->standardized();
        for (Index i = 0; i < z.rows; ++i) stacked.push_back(scale * z(i, j));
      }
    }
    mixed.assign({stacked.data(), length(stacked) / p, p}, runtime);
    auto fits = NeighborhoodModel(rule_, solver_).fit({&mixed}, path, runtime);
    for (Index step = 0; step < path.size(); ++step) {
      fits[step].residual_variances.clear();
      steps[step].push_back(std::move(fits[step]));
    }
  }
  return steps;
}

}  // namespace netsift
