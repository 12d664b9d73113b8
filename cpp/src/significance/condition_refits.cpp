#include <Eigen/Core>
#include <cmath>
#include <map>
#include <numeric>

#include "netsift/differences.hpp"
#include "netsift/forward_selection.hpp"
#include "resample/parallel.hpp"
#include "significance/refit.hpp"

namespace netsift {
namespace {

constexpr double kChancePairsPerGene = 3;
constexpr double kSamplesPerGivenGene = 3;
constexpr Index kMostNeighbors = 10;

// For each gene, the weight of each of its neighbours.
using Neighborhoods = std::vector<std::map<Gene, double>>;

// The conditions share the lost degrees of freedom in proportion to their sizes.
std::vector<double> independent_sizes(const StackedConditions& data) {
  const double left = 1 - static_cast<double>(data.lost_dof) / static_cast<double>(data.table.rows);
  std::vector<double> sizes;
  for (const Index size : data.sizes) sizes.push_back(static_cast<double>(size) * left);
  return sizes;
}

void assign_rows(Sample& sample, MatrixView table, Index first, Index count, Runtime& runtime) {
  std::vector<Draw> rows;
  for (Index row = first; row < first + count; ++row) rows.push_back({row, 1});
  sample.assign(table, rows, runtime);
}

// Forward selection keeps fewer genes than the lasso, and hardly any by chance. One that a
// condition's own noise had picked would inflate that condition's partial correlation.
void add_neighbors(MatrixView table, Index first, Index count, double n_independent,
                   Neighborhoods& neighborhoods, Runtime& runtime) {
  Sample sample;
  assign_rows(sample, table, first, count, runtime);
  std::vector<Gene> genes(table.cols);
  std::iota(genes.begin(), genes.end(), 0);
  const ForwardOptions options{
      std::max<Index>(2, static_cast<Index>(n_independent)),
      std::min(kMostNeighbors, static_cast<Index>(n_independent / kSamplesPerGivenGene))};
  const auto slopes = select_forward(sample.correlation(), genes, options, runtime);
  for (const Gene j : genes) {
    for (Index k = 0; k < slopes[j].size(); ++k) {
      neighborhoods[j][slopes[j].index[k]] +=
          std::abs(slopes[j].value[k]) * static_cast<double>(count);
    }
  }
}

// From all samples together and from each condition, weighted by their numbers of samples.
Coefficients neighbors_in_any(const StackedConditions& data, Runtime& runtime) {
  const std::vector<double> sizes = independent_sizes(data);
  Neighborhoods neighborhoods(data.table.cols);
  add_neighbors(data.table, 0, data.table.rows, std::accumulate(sizes.begin(), sizes.end(), 0.0),
                neighborhoods, runtime);
  for (Index c = 0, first = 0; c < length(sizes); first += data.sizes[c++]) {
    add_neighbors(data.table, first, data.sizes[c], sizes[c], neighborhoods, runtime);
  }
  Coefficients neighbors;
  neighbors.starts.push_back(0);
  for (const auto& neighborhood : neighborhoods) {
    for (const auto& [gene, weight] : neighborhood) {
      neighbors.variables.push_back(gene);
      neighbors.values.push_back(weight);
    }
    neighbors.starts.push_back(length(neighbors.values));
  }
  return neighbors;
}

void center_and_normalize(Eigen::Map<Eigen::VectorXd> vector) {
  vector.array() -= vector.mean();
  vector.normalize();  // which leaves zeros alone
}

}  // namespace

CandidatePairs choose_candidates(const StackedConditions& data, const EdgeTestStages& stages,
                                 Runtime& runtime) {
  const Index p = data.table.cols;
  Sample pooled(GramStorage::kOnDemand);
  pooled.assign(data.table, runtime);
  const double chance = std::min(0.5, kChancePairsPerGene / static_cast<double>(p - 1));
  const TestedPairs tested = test_pairs(pooled, {data.table.rows - data.lost_dof},
                                        statistic_at(2 * chance), stages, runtime);
  const std::vector<double> sizes = independent_sizes(data);
  const double smallest = *std::min_element(sizes.begin(), sizes.end());
  CandidatePairs found{tested.scan.statistics,
                       {},
                       neighbors_in_any(data, runtime),
                       static_cast<Index>(smallest / kSamplesPerGivenGene)};

  EdgeList& pairs = found.pairs;
  for (Gene j = 0; j < p; ++j) {
    for (Index k = found.neighbors.starts[j]; k < found.neighbors.starts[j + 1]; ++k) {
      const Gene i = found.neighbors.variables[k];
      pairs.push_back({std::min(i, j), std::max(i, j), 0});
    }
  }
  std::stable_sort(pairs.begin(), pairs.end(), ByPair());  // a tested pair stays ahead of its copy
  const auto is_same = [](const Edge& a, const Edge& b) { return pair_key(a) == pair_key(b); };
  pairs.erase(std::unique(pairs.begin(), pairs.end(), is_same), pairs.end());
  for (const Edge& pair : pairs) {
    found.null_spreads.push_back(tested.null.spread(pair.source, pair.target));
  }
  return found;
}

PlainCorrelations plain_correlations(const Sample& sample, const EdgeList& pairs,
                                     Runtime& runtime) {
  const Index n = sample.n_samples();
  PlainCorrelations all{std::vector<double>(pairs.size()), std::vector<double>(n * pairs.size())};
  Coefficients none;
  none.starts.resize(sample.n_genes() + 1);
  parallel_for_with<EdgeRefit>(runtime, length(pairs), [&](Index e, EdgeRefit& refit) {
    const Gene i = pairs[e].source, j = pairs[e].target;
    all.correlations[e] = refit.partial_correlation(sample, none, i, j, 0);
    refit.write_influence(sample, i, j, &all.influences[e * n]);
  });
  return all;
}

ConditionRefits refit_conditions(const StackedConditions& data, const Coefficients& neighbors,
                                 const EdgeList& pairs, Index most_given, Runtime& runtime) {
  const Index n = data.table.rows, count = length(pairs), k = length(data.sizes);
  Sample sample(GramStorage::kOnDemand);
  sample.assign(data.table, runtime);
  ConditionRefits all{std::vector<double>(count * k), std::vector<double>(count * k),
                      std::vector<double>(n * count),
                      plain_correlations(sample, pairs, runtime).influences};

  const std::vector<double> sizes = independent_sizes(data);
  for (Index c = 0, first = 0; c < k; first += data.sizes[c++]) {
    assign_rows(sample, data.table, first, data.sizes[c], runtime);
    parallel_for_with<EdgeRefit>(runtime, count, [&](Index e, EdgeRefit& refit) {
      const Gene i = pairs[e].source, j = pairs[e].target;
      double* influence = &all.influences[first + e * n];
      all.correlations[e + c * count] =
          refit.partial_correlation(sample, neighbors, i, j, most_given);
      const double dof = std::max(1.0, sizes[c] - 3 - static_cast<double>(refit.n_given()));
      // The jackknife's variance is a sum of squared shifts, and so at least the largest.
      const double shift = refit.without_one_sample(sample, i, j).largest_shift();
      all.variances[e + c * count] =
          std::max(refit.write_influence(sample, i, j, influence) / dof, shift * shift);
      center_and_normalize({influence, data.sizes[c]});
    });
  }
  return all;
}

}  // namespace netsift
