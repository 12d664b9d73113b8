#include "netsift/paired.hpp"

#include <numeric>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "precision/admm.hpp"
#include "precision/null_thresholds.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kLargestDependence = 0.95;
constexpr Index kMostClasses = 8;
constexpr Index kFewestPairs = 300;  // in a class
constexpr Index kMostIterations = 200;
constexpr double kSettled = 1e-3;        // the relative change of the penalties
constexpr double kSmallestScale = 1e-4;  // where most estimates are identical

Block whole_problem(const Samples& samples, MatrixView fusion_weights, Runtime& runtime) {
  std::vector<Gene> genes(samples.front()->n_genes());
  require_memory(runtime, solver_bytes(PrecisionSolver::kAdmm, length(genes), 2));
  std::iota(genes.begin(), genes.end(), 0);
  PrecisionOptions options;
  options.fusion_weights = fusion_weights;
  options.couple_diagonal = true;
  return Block(samples, genes, {{{0, 1}}, {}, 0}, 0, options, runtime);
}

// For each gene, the correlation between its two residuals given the other genes.
std::vector<double> residual_correlations(const Samples& samples, Squares precisions) {
  const Index p = samples.front()->n_genes();
  const Index n = samples.front()->standardized().rows;
  Squares residuals(2, std::vector<double>(n * p));
  std::vector<double> transposed(n * p);
  for (Index c = 0; c < 2; ++c) {
    for (Index j = 0; j < p; ++j) {
      for (Index i = j; i < p; ++i) precisions[c][j + i * p] = precisions[c][i + j * p];
      for (Index row = 0; row < n; ++row)
        transposed[j + row * p] = samples[c]->standardized()(row, j);
    }
    cross_product({transposed.data(), p, n}, {precisions[c].data(), p, p}, residuals[c].data(), n);
  }
  std::vector<double> correlations;
  for (Index j = 0; j < p; ++j) {
    const auto dot = [&](Index c, Index d) {
      return kernels().dot(&residuals[c][j * n], &residuals[d][j * n], n);
    };
    const double lengths = std::sqrt(dot(0, 0) * dot(1, 1));
    correlations.push_back(lengths > 1e-12 ? dot(0, 1) / lengths : 0);
  }
  return correlations;
}

// Pairs of similar weight, as cells of the lower triangle. Psi is only an estimate, so each class
// gets its own scales rather than those that its weight implies.
struct PairClass {
  std::vector<Index> cells;
  double weight;
};

std::vector<PairClass> classify(const Block& block) {
  std::vector<std::pair<double, Index>> pairs;
  for (Index j = 0; j < block.size(); ++j) {
    for (Index i = j + 1; i < block.size(); ++i) {
      pairs.emplace_back(block.fusion_weights.column(j)[i], i + j * block.size());
    }
  }
  std::sort(pairs.begin(), pairs.end());
  const bool alike = pairs.front().first == pairs.back().first;
  const Index n_classes =
      alike ? 1 : std::clamp<Index>(length(pairs) / kFewestPairs, 1, kMostClasses);
  std::vector<PairClass> classes(n_classes);
  for (Index rank = 0; rank < length(pairs); ++rank) {
    PairClass& own = classes[rank * n_classes / length(pairs)];
    own.cells.push_back(pairs[rank].second);
    own.weight += (pairs[rank].first - own.weight) / static_cast<double>(own.cells.size());
  }
  return classes;
}

NullDistribution fit_null_distribution(const Block& block, const Squares& dense,
                                       const std::vector<PairClass>& classes, RobustScale scale,
                                       Runtime& runtime) {
  NullDistribution null{std::vector<NullClass>(classes.size())};
  parallel_for(runtime, length(classes), [&](Index k) {
    std::vector<double> means, halves;
    for (const Index cell : classes[k].cells) {
      const double x = dense[0][cell];
      const double y = dense[1][cell];
      if (std::abs(x) + std::abs(y) < 1e-12) continue;  // a constant gene
      means.push_back((x + y) / 2);
      halves.push_back((x - y) / (2 * block.fusion_weights.values[cell]));
    }
    const auto deviation = [&](std::vector<double>& values) {
      return std::max(kSmallestScale, values.empty() ? 0 : robust_scale(scale, std::move(values)));
    };
    null.classes[k] = {deviation(means), deviation(halves), classes[k].weight};
  });
  return null;
}

}  // namespace

std::vector<double> paired_fusion_weights(const Samples& samples, Dependence dependence,
                                          Runtime& runtime) {
  const Index p = samples.front()->n_genes();
  const Block block = whole_problem(samples, {}, runtime);
  std::vector<double> weights(p * p, 1.0);
  if (dependence == Dependence::kNone) return weights;

  Admm admm(block, 1, runtime);
  admm.fit_loss(1, runtime);
  const Squares& precisions = admm.fitted();
  const std::vector<double> across = residual_correlations(samples, precisions);
  for (Index j = 0; j < p; ++j) {
    for (Index i = j + 1; i < p; ++i) {
      const auto partial = [&](const std::vector<double>& matrix) {
        return -matrix[i + j * p] / std::sqrt(matrix[i + i * p] * matrix[j + j * p]);
      };
      const double x = partial(precisions[0]);
      const double y = partial(precisions[1]);
      double psi = across[i] * across[j];
      if (dependence == Dependence::kRegression) {
        psi += x * y * (across[i] * across[i] + across[j] * across[j]) / 2;
      }
      psi = std::clamp(psi / std::sqrt((1 - x * x) * (1 - y * y)), -kLargestDependence,
                       kLargestDependence);
      weights[i + j * p] = weights[j + i * p] = std::sqrt(2 - 2 * psi);
    }
  }
  return weights;
}

// With rho = 1, a threshold on the dense estimate is the penalty itself.
TunedPenalties tune_penalties(const Samples& samples, MatrixView fusion_weights, ErrorRates rates,
                              RobustScale scale, std::optional<double> alpha,
                              std::optional<double> fusion, Runtime& runtime) {
  Block block = whole_problem(samples, fusion_weights, runtime);
  const std::vector<PairClass> classes = classify(block);
  Admm admm(block, 1, runtime);
  int n_calm = 0;
  Index iterations = 0;
  for (; n_calm < 2 && iterations < kMostIterations; ++iterations) {
    admm.fit_loss(1.5, runtime);
    const NullDistribution null =
        fit_null_distribution(block, admm.dense(), classes, scale, runtime);
    const double next_fusion = fusion ? *fusion : null.fusion_for(rates, alpha);
    const double next_alpha = alpha ? *alpha : null.alpha_for(rates.edge, next_fusion);
    const bool calm = std::abs(next_alpha - block.alpha) <= kSettled * next_alpha &&
                      std::abs(next_fusion - block.fusion) <= kSettled * next_fusion;
    n_calm = calm ? n_calm + 1 : 0;
    block.alpha = next_alpha;
    block.fusion = next_fusion;
    admm.threshold(runtime);
  }
  return {block.alpha, block.fusion, iterations, n_calm == 2};
}

}  // namespace netsift
