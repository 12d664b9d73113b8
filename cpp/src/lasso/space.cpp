#include "netsift/space.hpp"

#include <cmath>
#include <iterator>

#include "lasso/space_descent.hpp"
#include "lasso/space_screen.hpp"

namespace netsift {

void build_residuals(const SpaceProblem& problem, const EdgeList& rho,
                     std::vector<SparseVector>& residuals) {
  residuals.resize(problem.n_genes());
  std::vector<Index> sizes(problem.n_genes(), 1);
  for (const Edge& edge : rho) {
    ++sizes[edge.source];
    ++sizes[edge.target];
  }
  for (Gene i = 0; i < problem.n_genes(); ++i) {
    if (static_cast<Index>(residuals[i].index.capacity()) < sizes[i]) {  // with room to grow
      residuals[i].index.reserve(2 * sizes[i] + 16);
      residuals[i].value.reserve(2 * sizes[i] + 16);
    }
    residuals[i].index.resize(sizes[i]);
    residuals[i].value.resize(sizes[i]);
    sizes[i] = 0;
  }
  const auto write = [&](Gene i, Gene j, double value) {
    residuals[i].index[sizes[i]] = j;
    residuals[i].value[sizes[i]++] = value;
  };
  for (Gene i = 0; i < problem.n_genes(); ++i) write(i, i, 1);
  for (const auto [i, j, value] : rho) {
    write(i, j, -value * problem.ratio(i, j));
    write(j, i, -value * problem.ratio(j, i));
  }
}

namespace {

// Keeps sigma finite for a gene that the others explain perfectly.
constexpr double kSmallestVariance = 1e-8;
// How much of its KKT residual a rough descent leaves.
constexpr double kRoughShare = 1.0 / 30;

class PassSolver {
 public:
  // `rho` goes in as the warm start and comes out as the solution. With `resumes` it is that of the
  // last solve, whose penalties were the same.
  Convergence solve(const SpaceProblem& problem, const SolverOptions& options, bool resumes,
                    EdgeList& rho, Runtime& runtime) {
    Convergence state{kInfinity, 0, false};
    const auto descend = [&](double tol) {
      const Convergence reached = descent_.minimize(std::max(options.tol, tol),
                                                    options.max_iter - state.iterations, runtime);
      state.iterations += reached.iterations;
      state.kkt_residual = reached.kkt_residual;
      descent_.store(working_);
      rho.clear();
      std::copy_if(working_.begin(), working_.end(), std::back_inserter(rho),
                   [](const Edge& edge) { return edge.weight != 0; });
    };
    if (resumes) {  // the old working set is nearly right, and its Gram matrices are at hand
      descent_.load(problem, working_, runtime);
      descend(descent_.kkt_residual() * kRoughShare);
    }
    for (bool loaded = resumes;; loaded = true) {
      build_residuals(problem, rho, residuals_);
      Screening screening = screen_edges(problem, residuals_, options.tol, runtime);
      state.kkt_residual = std::max(state.kkt_residual, screening.kkt_residual);
      state.converged = state.kkt_residual <= options.tol;
      if (loaded && (state.converged || state.iterations >= options.max_iter)) return state;

      const bool nearly_complete = loaded && 10 * screening.n_violators <= problem.n_genes();
      nearly_complete ? extend(working_, screening.violators) : extend(rho, screening.candidates);
      descent_.load(problem, working_, runtime);
      // Precision is wasted while the working set is still far from complete.
      const bool settled = 10 * screening.n_violators <= length(rho);
      descend(settled ? 0 : screening.kkt_residual * kRoughShare);
    }
  }

  // Of the latest solution.
  std::vector<double> residual_variances() const { return descent_.residual_variances(); }

 private:
  void extend(const EdgeList& known, const EdgeList& newcomers) {
    merged_.clear();
    std::set_union(known.begin(), known.end(), newcomers.begin(), newcomers.end(),
                   std::back_inserter(merged_), ByPair());
    working_.swap(merged_);
  }

  std::vector<SparseVector> residuals_;
  EdgeList working_;
  EdgeList merged_;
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
      fit.convergence.merge(
          solver.solve(problem, solver_, pass > 0, fit.partial_correlations, runtime));
      fit.residual_variances = solver.residual_variances();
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
