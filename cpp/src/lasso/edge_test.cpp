#include "netsift/edge_test.hpp"

#include <cmath>
#include <mutex>

#include "lasso/edge_sort.hpp"
#include "lasso/refit.hpp"
#include "linalg/dense.hpp"
#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kTile = 256;

// Scaled to unit length. A gene that is constant has length 0, and stays zero.
struct Residuals {
  Residuals(MatrixView z, const Coefficients& b, TestVariance variance, Runtime& runtime)
      : n(z.rows), values(z.rows * z.cols), lengths(z.cols) {
    if (variance == TestVariance::kRobust) squares.resize(values.size());
    const Blocks blocks{z.cols, kTile};
    parallel_for_with<SparseVector>(runtime, blocks.n_blocks(), [&](Index block, auto& terms) {
      for (Gene j = blocks.begin(block); j < blocks.end(block); ++j) {
        terms.clear();
        terms.push(j, 1);
        for (Index k = b.starts[j]; k < b.starts[j + 1]; ++k) {
          terms.push(b.variables[k], -b.values[k]);
        }
        double* residual = &values[j * n];
        combine_columns(z, terms, residual);
        lengths[j] = std::sqrt(kernels().dot(residual, residual, n));
        for (Index row = 0; row < n && lengths[j] > 0; ++row) {
          residual[row] /= lengths[j];
          if (!squares.empty()) squares[j * n + row] = residual[row] * residual[row];
        }
      }
    });
  }

  Index n;
  std::vector<double> values;
  std::vector<double> lengths;
  std::vector<double> squares;  // only for the robust variance
};

struct Range {
  Gene first;
  Gene last;

  Index size() const { return last - first; }
};

class TileScanner {
 public:
  // The pairs i < j with i in `rows` and j in `cols`.
  void scan(const Residuals& residuals, const Coefficients& b, Range rows, Range cols,
            double threshold) {
    multiply(residuals.values, residuals.n, rows, cols, correlations_);
    add_corrections(residuals, b, rows, cols, 1, kTile);
    add_corrections(residuals, b, cols, rows, kTile, 1);
    const bool robust = !residuals.squares.empty();
    if (robust) multiply(residuals.squares, residuals.n, rows, cols, spreads_);

    const auto n = static_cast<double>(residuals.n);
    const double root_n = std::sqrt(n);
    histogram.assign(EdgeStatistics::kBins, 0);
    findings.clear();
    for (Gene j = cols.first; j < cols.last; ++j) {
      if (residuals.lengths[j] == 0) continue;
      for (Gene i = rows.first; i < std::min(rows.last, j); ++i) {
        if (residuals.lengths[i] == 0) continue;
        const Index cell = i - rows.first + (j - cols.first) * kTile;
        double statistic = root_n * correlations_[cell];
        if (robust) statistic /= std::sqrt(std::max(1.0, n * spreads_[cell]));
        const double size = std::abs(statistic);
        ++histogram[static_cast<int>(
            std::min<double>(EdgeStatistics::kBins - 1, size * EdgeStatistics::kBinsPerUnit))];
        if (size >= threshold) findings.push_back({i, j, statistic});
      }
    }
  }

  std::vector<std::int64_t> histogram;
  EdgeList findings;

 private:
  static void multiply(const std::vector<double>& matrix, Index n, Range rows, Range cols,
                       std::vector<double>& out) {
    out.resize(kTile * kTile);
    cross_product({&matrix[rows.first * n], n, rows.size()},
                  {&matrix[cols.first * n], n, cols.size()}, out.data(), kTile);
  }

  // The term b_(i in j) sqrt(r_ii / r_jj), for i in `predictors` and j in `targets`.
  void add_corrections(const Residuals& residuals, const Coefficients& b, Range predictors,
                       Range targets, Index predictor_stride, Index target_stride) {
    for (Gene j = targets.first; j < targets.last; ++j) {
      if (residuals.lengths[j] == 0) continue;
      for (Index k = b.starts[j]; k < b.starts[j + 1]; ++k) {
        const Gene i = b.variables[k];
        if (i < predictors.first || i >= predictors.last) continue;
        const Index cell =
            (i - predictors.first) * predictor_stride + (j - targets.first) * target_stride;
        correlations_[cell] += b.values[k] * residuals.lengths[i] / residuals.lengths[j];
      }
    }
  }

  std::vector<double> correlations_;
  std::vector<double> spreads_;
};

}  // namespace

EdgeStatistics test_edges(const Sample& sample, const Coefficients& coefficients,
                          TestVariance variance, double threshold, Runtime& runtime) {
  const Residuals residuals(sample.standardized(), coefficients, variance, runtime);
  const Blocks blocks{sample.n_genes(), kTile};
  const Index n_blocks = blocks.n_blocks();
  EdgeStatistics all{std::vector<std::int64_t>(EdgeStatistics::kBins), {}, {}};
  EdgeList& findings = all.statistics;
  std::mutex mutex;
  parallel_for_with<TileScanner>(runtime, n_blocks * n_blocks, [&](Index task, TileScanner& tile) {
    const Index row = task % n_blocks;
    const Index col = task / n_blocks;
    if (row > col) return;
    tile.scan(residuals, coefficients, {blocks.begin(row), blocks.end(row)},
              {blocks.begin(col), blocks.end(col)}, threshold);
    const std::lock_guard<std::mutex> lock(mutex);
    for (int bin = 0; bin < EdgeStatistics::kBins; ++bin) all.histogram[bin] += tile.histogram[bin];
    findings.insert(findings.end(), tile.findings.begin(), tile.findings.end());
  });

  sort_by_pair(findings, sample.n_genes());
  all.correlations.resize(findings.size());
  parallel_for_with<EdgeRefit>(runtime, length(findings), [&](Index k, EdgeRefit& refit) {
    all.correlations[k] =
        refit.partial_correlation(sample, coefficients, findings[k].source, findings[k].target);
  });
  return all;
}

}  // namespace netsift
