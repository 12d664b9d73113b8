#include "netsift/precision.hpp"

#include "lasso/edge_sort.hpp"
#include "precision/admm.hpp"
#include "precision/column_descent.hpp"
#include "precision/screening.hpp"
#include "precision/warm_start.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// Coordinate descent may spend this many times size^3 multiplications for each condition, which
// takes about as long as a whole run of ADMM. Small blocks have a floor, for their overhead.
constexpr double kBudgetPerCube = 400;
constexpr double kSmallestBudget = 1e7;

BlockSolution solve_block(const Block& block, PrecisionSolver solver, const SolverOptions& options,
                          const WarmStart& warm, Runtime& runtime) {
  BlockSolution solution;
  if (warm.exists()) warm.write(block, solution);
  if (solver != PrecisionSolver::kAdmm) {
    if (!warm.exists()) solution.covariances = cold_covariances(block);
    const double cubes = std::pow(block.size(), 3) * static_cast<double>(block.n_conditions());
    const double budget = solver == PrecisionSolver::kAuto
                              ? std::max(kSmallestBudget, kBudgetPerCube * cubes)
                              : kInfinity;
    solve_by_columns(block, options, budget, solution, runtime);
  }
  const bool handed_over = solver == PrecisionSolver::kAuto && !solution.convergence.converged &&
                           solution.convergence.iterations < options.max_iter;
  if (handed_over && solution.convergence.kkt_residual > 1) solution.precisions.clear();
  if (solver == PrecisionSolver::kAdmm || handed_over) {
    solve_by_admm(block, options, solution, runtime);
  }
  make_positive_definite(block, options.tol, solution, runtime);
  return solution;
}

std::vector<double> losses(const Block& block, const BlockSolution& solution) {
  std::vector<double> all;
  for (Index c = 0; c < block.n_conditions(); ++c) {
    double trace = 0;
    for (Index j = 0; j < block.size(); ++j) {
      for (Index i = j; i < block.size(); ++i) {
        const Index cell = i + j * block.size();
        trace += (i == j ? 1 : 2) * block.correlations[c][cell] * solution.precisions[c][cell];
      }
    }
    all.push_back(trace - solution.log_determinants[c]);
  }
  return all;
}

PrecisionFit assemble(const std::vector<SolvedBlock>& blocks, Index n_genes, Index n_conditions) {
  PrecisionFit fit{std::vector<Precision>(n_conditions), {}};
  for (Index c = 0; c < n_conditions; ++c) {
    Precision& precision = fit.conditions[c];
    precision.diagonal.resize(n_genes);
    for (const auto& [genes, solution, block_losses] : blocks) {
      fit.convergence.merge(solution.convergence);
      precision.loss += block_losses[c];
      for (Index j = 0; j < length(genes); ++j) {
        const double* column = &solution.precisions[c][j * length(genes)];
        precision.diagonal[genes[j]] = column[j];
        for (Index i = j + 1; i < length(genes); ++i) {
          if (column[i] != 0) precision.entries.push_back({genes[j], genes[i], column[i]});
        }
      }
    }
    sort_by_pair(precision.entries, n_genes);
  }
  return fit;
}

EdgeList scaled_entries(const EdgeList& entries, const std::vector<double>& diagonal) {
  EdgeList edges = entries;
  for (Edge& edge : edges) edge.weight /= -std::sqrt(diagonal[edge.source] * diagonal[edge.target]);
  return edges;
}

}  // namespace

EdgeList Precision::partial_correlations() const { return scaled_entries(entries, diagonal); }

std::vector<PrecisionFit> PrecisionModel::fit(const Samples& samples, const PenaltyPath& path,
                                              Runtime& runtime) const {
  std::vector<PrecisionFit> fits;
  std::vector<SolvedBlock> solved;
  for (Index step = 0; step < path.size(); ++step) {
    const PenaltyStep now = path.steps[step];
    const PenaltyStep before = path.steps[std::max<Index>(step - 1, 0)];
    // Blocks only merge as the penalty falls, unless it falls by no more than rounding.
    const bool nested = now.weakness == before.weakness && now.alpha < 0.999999 * before.alpha &&
                        now.alpha > 0 && fits.back().convergence.converged;
    if (!nested) solved.clear();
    const WarmStart warm(std::move(solved), nested ? now.alpha / before.alpha : 0);

    auto members = independent_blocks(samples, path, step, options_, runtime);
    double bytes = 0;
    for (const auto& genes : members) {
      bytes += solver_bytes(options_.solver, length(genes), length(samples));
    }
    require_memory(runtime, bytes);
    solved.assign(members.size(), {});
    const auto solve = [&](Index b) {
      const Block block(samples, members[b], path, step, options_, runtime);
      BlockSolution solution = solve_block(block, options_.solver, solver_, warm, runtime);
      std::vector<double> block_losses = losses(block, solution);
      solved[b] = {block.genes, std::move(solution), std::move(block_losses)};
    };
    // A block that dwarfs the others keeps the threads for its own loops.
    const Index first = members.size() == 1 || members[0].size() > 2 * members[1].size();
    if (first > 0) solve(0);
    parallel_for(runtime, length(members) - first, [&](Index b) { solve(b + first); });
    fits.push_back(assemble(solved, samples.front()->n_genes(), length(samples)));
  }
  return fits;
}

void PrecisionModel::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                            const Sink& sink) const {
  const std::vector<PrecisionFit> fits = fit(samples, path, runtime);
  for (Index step = 0; step < length(fits); ++step) {
    for (Index c = 0; c < length(samples); ++c) {
      sink(step, c, fits[step].conditions[c].partial_correlations(), fits[step].convergence);
    }
  }
}

Contrast PrecisionModel::contrast(const Samples& samples, const PenaltyPath& path,
                                  Runtime& runtime) const {
  const PrecisionFit last = fit(samples, path, runtime).back();
  std::vector<double> mean_diagonal(samples.front()->n_genes());
  for (const Precision& precision : last.conditions) {
    for (Index i = 0; i < length(mean_diagonal); ++i) {
      mean_diagonal[i] += precision.diagonal[i] / static_cast<double>(samples.size());
    }
  }
  std::vector<EdgeList> networks;
  for (const Precision& precision : last.conditions) {
    networks.push_back(scaled_entries(precision.entries, mean_diagonal));
  }
  return {weight_ranges(networks), last.convergence};
}

}  // namespace netsift
