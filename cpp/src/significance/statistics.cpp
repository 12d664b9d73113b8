#include <cmath>

#include "linalg/correlations.hpp"
#include "linalg/dense.hpp"
#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "resample/parallel.hpp"
#include "significance/tile.hpp"

namespace netsift {

EdgeStatistics::EdgeStatistics(const Sample& sample, const Coefficients& b, Index n_samples,
                               Runtime& runtime)
    : table_(sample.standardized()),
      coefficients_(b),
      root_n_(std::sqrt(static_cast<double>(n_samples))),
      residuals_(table_.rows * table_.cols),
      lengths_(table_.cols) {
  const Index n = table_.rows;
  const Blocks blocks{table_.cols, EdgeScan::kGenesPerUnit};
  parallel_for_with<SparseVector>(runtime, blocks.n_blocks(), [&](Index block, auto& terms) {
    for (Gene j = blocks.begin(block); j < blocks.end(block); ++j) {
      terms.clear();
      terms.push(j, 1);
      for (Index k = b.starts[j]; k < b.starts[j + 1]; ++k)
        terms.push(b.variables[k], -b.values[k]);
      double* residual = &residuals_[j * n];
      combine_columns(table_, terms, residual);
      lengths_[j] = std::sqrt(kernels().dot(residual, residual, n));
      for (Index row = 0; row < n && lengths_[j] > 0; ++row) residual[row] /= lengths_[j];
    }
  });
}

std::vector<Gene> EdgeStatistics::varying(GeneRange range) const {
  std::vector<Gene> genes;
  for (Gene j = range.first; j < range.last; ++j) {
    if (lengths_[j] > 0) genes.push_back(j);
  }
  return genes;
}

// The term b_(i in j) sqrt(r_ii / r_jj), for an entry i of the coefficients of j.
double EdgeStatistics::correction(Index entry, Gene target) const {
  return coefficients_.values[entry] * lengths_[coefficients_.variables[entry]] / lengths_[target];
}

double EdgeStatistics::at(Gene i, Gene j) const {
  if (lengths_[i] == 0 || lengths_[j] == 0) return 0;
  double sum = kernels().dot(residuals().column(i), residuals().column(j), table_.rows);
  for (const auto& [predictor, target] : {std::pair(i, j), std::pair(j, i)}) {
    for (Index k = coefficients_.starts[target]; k < coefficients_.starts[target + 1]; ++k) {
      if (coefficients_.variables[k] == predictor) sum += correction(k, target);
    }
  }
  return root_n_ * sum;
}

void EdgeStatistics::Tile::fill(const EdgeStatistics& statistics, const std::vector<Gene>& rows,
                                const std::vector<Gene>& cols, bool robust) {
  n_rows_ = length(rows);
  values_.resize(n_rows_ * length(cols));
  const MatrixView left = copy_columns(statistics.residuals(), rows, left_);
  const MatrixView right = copy_columns(statistics.residuals(), cols, right_);
  cross_product(left, right, values_.data(), n_rows_);
  scales_.resize(values_.size());
  if (robust) {
    for (double& entry : left_) entry *= entry;
    for (double& entry : right_) entry *= entry;
    cross_product(left, right, scales_.data(), n_rows_);
  }
  for (Index k = 0; k < length(values_); ++k) {
    const double factor = robust ? heavy_tail_factor(scales_[k], values_[k], left.rows) : 1;
    scales_[k] = factor > 1 ? statistics.root_n_ / std::sqrt(factor) : statistics.root_n_;
  }
  places_.resize(statistics.table_.cols, -1);
  add_corrections(statistics, rows, cols, 1, n_rows_);
  add_corrections(statistics, cols, rows, n_rows_, 1);
  for (Index k = 0; k < length(values_); ++k) values_[k] *= scales_[k];
}

void EdgeStatistics::Tile::add_corrections(const EdgeStatistics& statistics,
                                           const std::vector<Gene>& predictors,
                                           const std::vector<Gene>& targets, Index predictor_stride,
                                           Index target_stride) {
  const Coefficients& b = statistics.coefficients_;
  for (Index k = 0; k < length(predictors); ++k) places_[predictors[k]] = k;
  for (Index t = 0; t < length(targets); ++t) {
    for (Index k = b.starts[targets[t]]; k < b.starts[targets[t] + 1]; ++k) {
      const Index place = places_[b.variables[k]];
      if (place < 0) continue;
      values_[place * predictor_stride + t * target_stride] += statistics.correction(k, targets[t]);
    }
  }
  for (const Gene i : predictors) places_[i] = -1;
}

}  // namespace netsift
