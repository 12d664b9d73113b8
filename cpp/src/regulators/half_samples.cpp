#include "regulators/half_samples.hpp"

#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "netsift/random.hpp"
#include "netsift/resample.hpp"

namespace netsift {
namespace {

constexpr Index kMostGroups = 32;
constexpr Index kPlaces = 5;
constexpr double kLowestWeight = 0.2;
constexpr double kSmallestVariance = 1e-10;  // where the whole table has 1

// By rising length. Dealt in this order, the groups share out the extreme samples.
std::vector<Index> by_length(MatrixView table) {
  std::vector<double> lengths(table.rows);
  for (Index j = 0; j < table.cols; ++j) {
    for (Index i = 0; i < table.rows; ++i) lengths[i] += table(i, j) * table(i, j);
  }
  std::vector<Index> rows(table.rows);
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return lengths[a] < lengths[b]; });
  return rows;
}

}  // namespace

HalfSamples::HalfSamples(MatrixView regulators, Index n_resamples, std::uint64_t seed)
    : groups(std::min(kMostGroups, regulators.rows)),
      halves(n_resamples),
      weights(kMostCandidates * n_resamples) {
  const std::vector<Index> rows = by_length(regulators);
  for (Index k = 0; k < length(rows); ++k) groups[k % length(groups)].push_back(rows[k]);
  for (std::vector<Index>& group : groups) std::sort(group.begin(), group.end());

  const ResamplePlan plan{n_resamples, false, 0.5, seed};
  const Design design{{{nullptr, length(groups), 0}}};
  for (Index b = 0; b < n_resamples; ++b) {
    const Resample resample = draw_resample(plan, design, b);
    for (const Draw& draw : resample.draws.front()) halves[b].push_back(draw.row);
  }
  // Every candidate gets the same evenly spaced weights, in its own order, so none is luckier.
  for (Index k = 0; k < kMostCandidates; ++k) {
    for (Index b = 0; b < n_resamples; ++b) {
      const double share = (static_cast<double>(b) + 0.5) / static_cast<double>(n_resamples);
      weights[k + b * kMostCandidates] = kLowestWeight + (1 - kLowestWeight) * share;
    }
    RandomStream(~seed, static_cast<std::uint64_t>(k))
        .shuffle(&weights[k], n_resamples, kMostCandidates);
  }
}

void EntryFrequencies::sum_groups(MatrixView table, const std::vector<Gene>& genes,
                                  const HalfSamples& plan) {
  const Index size = size_ = length(genes), stride = size * (size + 2);
  products_.resize(stride * length(plan.groups));
  // Gene by gene, since a column of a tall table is read from memory once and then from the cache.
  rows_.resize(size * table.rows);
  for (Index k = 0; k < size; ++k) {
    const double* column = table.column(genes[k]);
    Index first = 0;
    for (Index g = 0; g < length(plan.groups); ++g) {
      double* out = &rows_[first * size + k * length(plan.groups[g])];
      double sum = 0;
      for (const Index row : plan.groups[g]) sum += * out++ = column[row];
      products_[g * stride + size * size + k] = sum;
      first += length(plan.groups[g]);
    }
  }
  const double* rows = rows_.data();
  for (Index g = 0; g < length(plan.groups); ++g) {
    const MatrixView group{rows, length(plan.groups[g]), size};
    double* own = &products_[g * stride];
    cross_product(group, group, own, size);
    for (Index k = 0; k < size; ++k) own[size * (size + 1) + k] = own[k + k * size];
    rows += group.rows * size;
  }
}

void EntryFrequencies::sum_column(const std::vector<Index>& half, Index column, double* out) {
  addends_.clear();
  for (const Index g : half) addends_.push_back(&products_[(g * (size_ + 2) + column) * size_]);
  ones_.resize(half.size(), 1);
  kernels().combine(addends_.data(), ones_.data(), length(half), out, size_);
}

const std::vector<double>& EntryFrequencies::of(MatrixView table,
                                                const std::vector<Gene>& candidates, Gene target,
                                                const HalfSamples& plan) {
  const Index count = length(candidates), size = count + 1;
  std::vector<Gene> genes = candidates;
  genes.push_back(target);
  sum_groups(table, genes, plan);
  frequencies_.assign(count, 0);
  std::vector<double> sums(size), squares(size), covariances(size), weights(count), column(size);
  for (Index b = 0; b < length(plan.halves); ++b) {
    const std::vector<Index>& half = plan.halves[b];
    double n = 0;
    for (const Index g : half) n += static_cast<double>(plan.groups[g].size());
    sum_column(half, size, sums.data());
    sum_column(half, size + 1, squares.data());
    if (squares[count] - sums[count] * sums[count] / n < kSmallestVariance) continue;
    const LeastAngle::Column centered = [&](Gene k, double* out) {
      sum_column(half, k, column.data());
      kernels().axpy(-sums[k] / n, sums.data(), column.data(), count);
      std::copy_n(column.data(), count, out);
    };
    centered(static_cast<Gene>(count), covariances.data());
    // Dividing a weight by the candidate's spread is the same as standardising the candidate.
    for (Index k = 0; k < count; ++k) {
      const double variance = squares[k] - sums[k] * sums[k] / n;
      const double weight = plan.weights[k + b * HalfSamples::kMostCandidates];
      weights[k] = variance > kSmallestVariance ? weight / std::sqrt(variance) : 0;
    }
    Index reward = kPlaces;
    for (const Gene k :
         regression_.enter(count, centered, covariances.data(), weights.data(), kPlaces)) {
      frequencies_[k] += static_cast<double>(reward--);
    }
  }
  for (double& each : frequencies_) each /= static_cast<double>(kPlaces * length(plan.halves));
  return frequencies_;
}

}  // namespace netsift
