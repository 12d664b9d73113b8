#include "netsift/edge_test.hpp"

#include <cmath>
#include <mutex>
#include <numeric>

#include "lasso/edge_sort.hpp"
#include "netsift/neighborhood.hpp"
#include "netsift/refitted_pairs.hpp"
#include "resample/parallel.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

// These bound the memory for the pairs that are kept, far above what a sparse network has.
constexpr double kMostEdges = 100000;
constexpr double kMostEdgesPerGene = 100;

}  // namespace

double scan_threshold(double fdr, Index n_genes, Index n_regulators) {
  const auto p = static_cast<double>(n_genes);
  const double most_edges = std::max(kMostEdges, kMostEdgesPerGene * p);
  const double n_pairs = (p - 1) * (n_regulators > 0 ? static_cast<double>(n_regulators) : p / 2);
  return statistic_at(fdr * std::min(1.0, most_edges / n_pairs));
}

EdgeScan EdgeStatistics::scan(const NullSpread& null, GeneRange genes, double threshold,
                              Runtime& runtime) const {
  const Blocks blocks{genes.last, EdgeScan::kGenesPerUnit};
  const Index n_blocks = blocks.n_blocks(), first_block = genes.first / blocks.size;
  EdgeScan all;
  std::mutex mutex;
  const auto scan_tile = [&](Index task, Tile& tile) {
    const Index row_block = task % n_blocks, col_block = first_block + task / n_blocks;
    if (row_block > col_block) return;
    const auto rows = varying({blocks.begin(row_block), blocks.end(row_block)});
    const auto cols = varying({blocks.begin(col_block), blocks.end(col_block)});
    if (rows.empty() || cols.empty()) return;
    tile.fill(*this, rows, cols, null.robust);

    // For each class of column, what the statistic in each row is multiplied by.
    std::vector<double> factors;
    for (Index other = 0; other < null.n_classes; ++other) {
      for (const Gene i : rows) {
        factors.push_back(1 / null.spreads[null.classes[i] + other * null.n_classes]);
      }
    }
    EdgeScan own;
    for (Index col = 0; col < length(cols); ++col) {
      const Gene j = cols[col];
      const double* values = tile.column(col);
      const double* factor = &factors[null.classes[j] * length(rows)];
      const Index n_rows = row_block == col_block ? col : length(rows);
      for (Index row = 0; row < n_rows; ++row) {
        const double statistic = values[row] * factor[row];
        if (std::abs(statistic) >= threshold) own.statistics.push_back({rows[row], j, statistic});
        ++own.histogram[histogram_bin(std::abs(statistic))];
      }
    }
    const std::lock_guard<std::mutex> lock(mutex);
    for (int bin = 0; bin < EdgeScan::kBins; ++bin) all.histogram[bin] += own.histogram[bin];
    all.statistics.insert(all.statistics.end(), own.statistics.begin(), own.statistics.end());
  };
  parallel_for_with<Tile>(runtime, n_blocks * (n_blocks - first_block), scan_tile);
  sort_by_pair(all.statistics, table_.cols);
  return all;
}

TestedPairs test_pairs(const Sample& sample, const EdgeTestOptions& options, double threshold,
                       const EdgeTestStages& stages, Runtime& runtime) {
  const bool scaled = options.alpha == 0;
  TestedPairs all{};
  all.alpha =
      scaled ? largest_chance_correlation(options.n_samples, sample.n_genes()) : options.alpha;
  all.coefficients = stages.regress ? stages.regress(all.alpha, scaled)
                                    : fit_neighborhoods(sample, sample.genes(), all.alpha, scaled,
                                                        kEdgeTestSolver, runtime);
  const EdgeStatistics statistics(sample, all.coefficients, options.n_samples, runtime);
  all.null = statistics.fit_null(options.variance, runtime);
  all.scan = stages.scan ? stages.scan(all.coefficients, all.null, threshold)
                         : statistics.scan(all.null, sample.genes(), threshold, runtime);
  sort_by_pair(all.scan.statistics, sample.n_genes());  // blocks are sorted only within
  return all;
}

EdgeTest test_edges(const Sample& sample, const EdgeTestOptions& options, EdgeCut cut,
                    const EdgeTestStages& stages, Runtime& runtime) {
  const bool by_fdr = cut.fdr > 0;
  const double threshold = by_fdr ? scan_threshold(cut.fdr, sample.n_genes()) : cut.threshold;
  EdgeTest test{test_pairs(sample, options, threshold, stages, runtime), {}};
  const EdgeScan& scan = test.tested.scan;
  const Index n_tests = std::accumulate(scan.histogram.begin(), scan.histogram.end(), Index{0});
  const double fdr = by_fdr ? cut.fdr : 1;
  Findings found = find_significant(scan.statistics, n_tests, fdr);
  const std::vector<ExaminedEdge> examined = examine_edges(
      sample, test.tested.coefficients, found.edges, options.n_samples, options.leverages, runtime);
  std::vector<double> p_values;
  for (Index k = 0; k < length(examined); ++k) {
    found.edges[k].weight = examined[k].partial_correlation;
    p_values.push_back(examined[k].p_value_if_swayed);
  }
  test.significant = holding_without_one(found, p_values, fdr);
  return test;
}

}  // namespace netsift
