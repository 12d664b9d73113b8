#include "precision/block.hpp"

#include <numeric>

#include "linalg/symmetric.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

template <class Weight>
PairWeights tabulate(const std::vector<Gene>& genes, bool all_ones, Weight weight) {
  if (all_ones) return {std::vector<double>(genes.size(), 1.0), 0};
  PairWeights table{{}, length(genes)};
  table.values.reserve(genes.size() * genes.size());
  for (const Gene j : genes) {
    for (const Gene i : genes) table.values.push_back(weight(i, j));
  }
  return table;
}

double column_violation(const Block& block, const BlockSolution& solution, Index j) {
  const Index k = block.n_conditions();
  const ColumnPenalty penalty = block.column_penalty(j);
  std::vector<double> values(k), neg_gradients(k);
  double worst = 0;
  for (Index i = j; i < block.size(); ++i) {
    const Index cell = i + j * block.size();
    const EntryPenalty entry = i == j ? block.diagonal_penalty(j) : penalty.at(i);
    bool plainly_zero = true;
    for (Index c = 0; c < k; ++c) {
      values[c] = solution.precisions[c][cell];
      neg_gradients[c] = block.condition_weights[c] *
                         (solution.covariances[c][cell] - block.correlations[c][cell]);
      plainly_zero = plainly_zero && values[c] == 0 && std::abs(neg_gradients[c]) <= entry.l1;
    }
    if (!plainly_zero)
      worst = std::max(worst, entry.violation(k, values.data(), neg_gradients.data()));
  }
  return worst;
}

}  // namespace

Block::Block(const Samples& samples, std::vector<Gene> members, const PenaltyPath& path, Index step,
             const PrecisionOptions& options, Runtime& runtime)
    : genes(std::move(members)),
      condition_weights(options.condition_weights),
      coupling(options.coupling),
      alpha(path.steps[step].alpha),
      fusion(options.fusion),
      penalize_diagonal(options.penalize_diagonal),
      couple_diagonal(options.couple_diagonal) {
  condition_weights.resize(samples.size(), 1.0);
  for (const Sample* sample : samples) {
    std::vector<double>& matrix = correlations.emplace_back(size() * size());
    for (Index j = 0; j < size(); ++j) {
      sample->correlation().gather(genes[j], genes.data(), size(), &matrix[j * size()]);
      matrix[j + j * size()] = 1;
      if (j % 64 == 63) runtime.checkpoint();
    }
  }
  l1_weights =
      tabulate(genes, !path.weights.data && path.steps[step].weakness == 1, [&](Gene i, Gene j) {
        return path.weight(i, j) * (i == j ? 1 : path.random_factor(step, i, j));
      });
  fusion_weights = tabulate(genes, !options.fusion_weights.data, options.fusion_weights);
}

double solver_bytes(PrecisionSolver solver, Index size, Index n_conditions) {
  const Index n_matrices = (solver == PrecisionSolver::kAdmm ? 9 : 4) * n_conditions + 1;
  return sizeof(double) * std::pow(size, 2) * static_cast<double>(n_matrices);
}

bool certify(const Block& block, double tol, BlockSolution& solution, Runtime& runtime) {
  const Index k = block.n_conditions();
  solution.covariances = solution.precisions;
  solution.log_determinants.resize(k);
  parallel_for(runtime, k, [&](Index c) {
    solution.log_determinants[c] =
        invert_positive_definite(solution.covariances[c], block.size(), runtime)
            .value_or(-kInfinity);
  });

  double& residual = solution.convergence.kkt_residual;
  residual = kInfinity;
  const auto& logs = solution.log_determinants;
  if (std::isfinite(std::accumulate(logs.begin(), logs.end(), 0.0))) {
    residual = 0;
    for (Index j = 0; j < block.size(); ++j) {
      residual = std::max(residual, column_violation(block, solution, j));
    }
  }
  return solution.convergence.converged = residual <= tol;
}

void make_positive_definite(const Block& block, double tol, BlockSolution& solution,
                            Runtime& runtime) {
  const Index size = block.size();
  for (double cut = 0x1p-12; solution.convergence.kkt_residual == kInfinity; cut *= 8) {
    for (std::vector<double>& matrix : solution.precisions) {
      for (double& entry : matrix) entry = std::isfinite(entry) ? entry : 0;
      for (Index j = 0; j < size; ++j) {
        if (matrix[j + j * size] <= 0) matrix[j + j * size] = 1;
        for (Index i = j + 1; i < size; ++i) matrix[i + j * size] *= 1 - cut;
      }
    }
    certify(block, tol, solution, runtime);
    if (cut == 1) return;
  }
}

}  // namespace netsift
