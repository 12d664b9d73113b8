#include "netsift/space.hpp"

#include <cmath>
#include <iterator>

#include "lasso/space_descent.hpp"
#include "lasso/space_screen.hpp"

namespace netsift {

void build_residuals(const SpaceProblem& problem, const EdgeList& rho,
                     std::vector<SparseVector>& residuals) {
  residuals.resize(problem.n_genes());
  for (Gene i = 0; i < problem.n_genes(); ++i) {
    residuals[i].clear();
    residuals[i].push(i, 1);
  }
  for (const auto [i, j, value] : rho) {
    const double ratio = problem.ratio(i, j);
    residuals[i].push(j, -value * ratio);
    residuals[j].push(i, -value / ratio);
  }
}

namespace {

// Keeps sigma finite for a gene that the others explain perfectly.
constexpr double kSmallestVariance = 1e-8;

class PassSolver {
 public:
  // `rho` goes in as the warm start and comes out as the solution.
  Convergence solve(const SpaceProblem& problem, const SolverOptions& options, EdgeList& rho,
                    Runtime& runtime) {
    Convergence state{kInfinity, 0, false};
    build_residuals(problem, rho, residuals_);
    for (;;) {
      const Screening screening = screen_edges(problem, residuals_, options.tol, runtime);
      state.kkt_residual = std::max(state.kkt_residual, screening.kkt_residual);
      state.converged = state.kkt_residual <= options.tol;
      if (state.converged || state.iterations >= options.max_iter) return state;

      working_.clear();
      std::merge(rho.begin(), rho.end(), screening.candidates.begin(), screening.candidates.end(),
                 std::back_inserter(working_), ByPair());
      descent_.load(problem, working_, runtime);
      // Precision is wasted while the working set is still far from complete.
      const bool settled = 10 * screening.n_violators <= length(rho);
      const double tol = std::max(options.tol, settled ? 0.0 : screening.kkt_residual / 30);
      state.iterations += descent_.minimize(tol, options.max_iter - state.iterations, runtime);
      state.kkt_residual = descent_.kkt_residual();
      descent_.store_nonzero(rho);
      build_residuals(problem, rho, residuals_);
    }
  }

  // Of the latest solution.
  std::vector<double> residual_variances(const GramSource& gram, Runtime& runtime) const {
    std::vector<double> variances;
    for (const SparseVector& residual : residuals_) {
      double variance = 0;
      for (Index k = 0; k < residual.size(); ++k) {
        variance += residual.value[k] * gram.inner(residual.index[k], residual);
      }
      variances.push_back(std::max(0.0, variance));
      if (variances.size() % 64 == 0) runtime.checkpoint();
    }
    return variances;
  }

 private:
  std::vector<SparseVector> residuals_;
  EdgeList working_;
  SpaceDescent descent_;
};

// Proportional to degree + largest degree, each counting the gene itself, with mean 1. The offset
// favours hubs by a factor of at most 2 and gives unconnected genes a weight.
std::vector<double> degree_weights(const EdgeList& rho, Index n_genes) {
  std::vector<double> weights(n_genes, 1.0);
  for (const Edge& edge : rho) {
    ++weights[edge.source];
    ++weights[edge.target];
  }
  const double largest = *std::max_element(weights.begin(), weights.end());
  const double mean = 1 + 2.0 * static_cast<double>(rho.size()) / static_cast<double>(n_genes);
  for (double& weight : weights) weight = (weight + largest) / (mean + largest);
  return weights;
}

void reweight(NodeWeighting weighting, SpaceFit& fit) {
  for (Index i = 0; i < length(fit.sigma); ++i) {
    fit.sigma[i] = 1 / std::max(fit.residual_variances[i], kSmallestVariance);
  }
  if (weighting == NodeWeighting::kVariance) fit.node_weights = fit.sigma;
  if (weighting == NodeWeighting::kDegree) {
    fit.node_weights = degree_weights(fit.partial_correlations, length(fit.sigma));
  }
}

}  // namespace

void SpaceModel::follow_path(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                             const std::function<void(Index, SpaceFit&&)>& found) const {
  const GramSource& gram = samples.front()->correlation();
  PassSolver solver;
  EdgeList first_pass;
  for (Index step = 0; step < path.size(); ++step) {
    const std::vector<double> ones(gram.size(), 1.0);
    SpaceFit fit{first_pass, ones, ones, {}, {}};
    for (int pass = 0; pass < n_passes_; ++pass) {
      if (pass > 0) reweight(weighting_, fit);
      SpaceProblem problem{gram, path, step, fit.sigma, fit.node_weights};
      for (double& scale : problem.scales) scale = std::sqrt(scale);
      fit.convergence.merge(solver.solve(problem, solver_, fit.partial_correlations, runtime));
      fit.residual_variances = solver.residual_variances(gram, runtime);
      if (pass == 0) first_pass = fit.partial_correlations;
    }
    found(step, std::move(fit));
  }
}

std::vector<SpaceFit> SpaceModel::fit(const Samples& samples, const PenaltyPath& path,
                                      Runtime& runtime) const {
  std::vector<SpaceFit> fits;
  follow_path(samples, path, runtime,
              [&](Index, SpaceFit&& fit) { fits.push_back(std::move(fit)); });
  return fits;
}

void SpaceModel::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                        const Sink& sink) const {
  follow_path(samples, path, runtime, [&](Index step, SpaceFit&& fit) {
    sink(step, 0, fit.partial_correlations, fit.convergence);
  });
}

}  // namespace netsift
