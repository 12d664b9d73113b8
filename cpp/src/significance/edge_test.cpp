#include "netsift/edge_test.hpp"

#include <cmath>
#include <mutex>

#include "lasso/edge_sort.hpp"
#include "netsift/significance.hpp"
#include "resample/parallel.hpp"
#include "significance/refit.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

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

Discoveries discover_edges(const Sample& sample, const Coefficients& coefficients,
                           EdgeList statistics, Index n_tests, double fdr, Runtime& runtime) {
  sort_by_pair(statistics, sample.n_genes());
  std::vector<double> p_values;
  for (const Edge& pair : statistics) p_values.push_back(two_sided_p_value(pair.weight));
  const std::vector<double> q_values = benjamini_hochberg(p_values, n_tests);
  Discoveries found;
  for (Index k = 0; k < length(statistics); ++k) {
    if (q_values[k] > fdr) continue;
    found.edges.push_back(statistics[k]);
    found.statistics.push_back(statistics[k].weight);
    found.p_values.push_back(p_values[k]);
    found.q_values.push_back(q_values[k]);
  }
  parallel_for_with<EdgeRefit>(runtime, length(found.edges), [&](Index k, EdgeRefit& refit) {
    Edge& edge = found.edges[k];
    edge.weight = refit.partial_correlation(sample, coefficients, edge.source, edge.target);
  });
  return found;
}

}  // namespace netsift
