#include "netsift/neighborhood.hpp"

#include "lasso/edge_sort.hpp"

namespace netsift {
namespace {

class Neighborhoods final : public RegressionSet {
 public:
  Neighborhoods(const GramSource& correlation, const PenaltyPath& path, GeneRange genes,
                bool scaled)
      : correlation_(correlation), path_(path), genes_(genes), scaled_(scaled) {}

  const GramSource& gram() const override { return correlation_; }
  Index n_targets() const override { return genes_.size(); }
  Index n_steps() const override { return path_.size(); }
  void push_response(Gene target, SparseVector& out) const override {
    out.push(genes_.first + target, 1);
  }
  double alpha(Index step) const override { return path_.steps[step].alpha; }

  void fill_weights(Gene target, double* weights) const override {
    path_.copy_weights(genes_.first + target, correlation_.size(), weights);
    weights[genes_.first + target] = kInfinity;
  }

  bool has_extra_factors(Index step) const override { return path_.steps[step].weakness != 1; }
  double extra_factor(Index step, Gene variable, Gene target) const override {
    return path_.random_factor(step, variable, genes_.first + target);
  }
  bool is_scaled() const override { return scaled_; }

 private:
  const GramSource& correlation_;
  const PenaltyPath& path_;
  GeneRange genes_;
  bool scaled_;
};

}  // namespace

EdgeList symmetrize(const Coefficients& coefficients, EdgeRule rule) {
  const Index n_genes = length(coefficients.starts) - 1;
  EdgeList halves;
  halves.reserve(coefficients.values.size());
  for (Gene j = 0; j < n_genes; ++j) {
    for (Index k = coefficients.starts[j]; k < coefficients.starts[j + 1]; ++k) {
      const Gene i = coefficients.variables[k];
      halves.push_back({std::min(i, j), std::max(i, j), coefficients.values[k] / 2});
    }
  }
  sort_by_pair(halves, n_genes);

  EdgeList edges;
  for (Index k = 0; k < length(halves); ++k) {
    Edge edge = halves[k];
    const bool mutual = k + 1 < length(halves) && pair_key(halves[k + 1]) == pair_key(edge);
    if (mutual) edge.weight += halves[++k].weight;
    if (mutual || rule == EdgeRule::kOr) edges.push_back(edge);
  }
  return edges;
}

Coefficients fit_neighborhoods(const Sample& sample, GeneRange genes, double alpha, bool scaled,
                               const SolverOptions& solver, Runtime& runtime) {
  const PenaltyPath path{{{alpha, 1}}, {}, 0};
  const Neighborhoods some(sample.correlation(), path, genes, scaled);
  return std::move(solve_regressions(some, solver, runtime).front());
}

std::vector<Coefficients> NeighborhoodModel::fit(const Samples& samples, const PenaltyPath& path,
                                                 Runtime& runtime) const {
  const Sample& sample = *samples.front();
  const Neighborhoods all(sample.correlation(), path, sample.genes(), false);
  return solve_regressions(all, solver_, runtime);
}

void NeighborhoodModel::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                               const Sink& sink) const {
  const std::vector<Coefficients> steps = fit(samples, path, runtime);
  for (Index step = 0; step < length(steps); ++step) {
    sink(step, 0, symmetrize(steps[step], rule_), steps[step].convergence);
  }
}

}  // namespace netsift
