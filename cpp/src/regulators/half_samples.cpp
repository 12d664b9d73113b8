#include "regulators/half_samples.hpp"

#include <cmath>
#include <numeric>

#include "linalg/correlations.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "netsift/random.hpp"
#include "netsift/resample.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kMostGroups = 32;
// Looking up the candidates' products is quicker than computing them only if a group has enough
// rows to make up for the cache misses. The limit keeps them within half a gigabyte.
constexpr Index kSharedRegulatorsPerRow = 25;
constexpr Index kMostSharedRegulators = 2000;
constexpr Index kRegulatorsPerTile = 96;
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

std::vector<double> shared_products(const std::vector<HalfSamples::Group>& groups, Index count,
                                    Runtime& runtime) {
  const Index n_groups = length(groups);
  const Blocks tiles{count, kRegulatorsPerTile};
  std::vector<double> products(packed_row(count) * n_groups);
  parallel_for_with<std::vector<double>>(
      runtime, tiles.n_blocks() * tiles.n_blocks(), [&](Index task, std::vector<double>& own) {
        const Index across = task % tiles.n_blocks(), down = task / tiles.n_blocks();
        if (across > down) return;
        const Index top = tiles.begin(across), height = tiles.end(across) - top;
        const Index left = tiles.begin(down), width = tiles.end(down) - left;
        const Index size = height * width + 8;  // an odd stride suits the cache
        own.resize(size * n_groups);
        for (Index g = 0; g < n_groups; ++g) {
          const MatrixView table = groups[g].table();
          cross_product(column_range(table, top, height), column_range(table, left, width),
                        &own[g * size], height);
        }
        for (Index k = 0; k < width; ++k) {
          double* out = &products[(packed_row(left + k) + top) * n_groups];
          for (Index i = 0; i < height && top + i <= left + k; ++i) {
            for (Index g = 0; g < n_groups; ++g) *out++ = own[i + k * height + g * size];
          }
        }
      });
  return products;
}

}  // namespace

HalfSamples::HalfSamples(MatrixView table, Index count, Index n_resamples, std::uint64_t seed,
                         Runtime& runtime)
    : groups(std::min(kMostGroups, table.rows)),
      halves(n_resamples),
      weights(kMostCandidates * n_resamples) {
  const std::vector<Index> order = by_length(column_range(table, 0, count));
  parallel_for(runtime, length(groups), [&](Index g) {
    std::vector<Index> rows;
    for (Index k = g; k < table.rows; k += length(groups)) rows.push_back(order[k]);
    std::sort(rows.begin(), rows.end());
    Group& group = groups[g];
    group = {length(rows), std::vector<double>(length(rows) * table.cols),
             std::vector<double>(table.cols)};
    double* out = group.values.data();
    for (Index j = 0; j < table.cols; ++j) {
      for (const Index row : rows) group.sums[j] += * out++ = table(row, j);
    }
  });
  if (count <= std::min(kMostSharedRegulators, kSharedRegulatorsPerRow * groups.back().n_rows)) {
    products = shared_products(groups, count, runtime);
  }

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

void EntryFrequencies::gather_products(const std::vector<Gene>& genes, const HalfSamples& plan) {
  const Index size = size_ = length(genes), last = size - 1;
  products_.resize(size * (size + 2) * length(plan.groups));
  const Index stride = size * (size + 2), n_groups = length(plan.groups);
  for (Index j = 0; j < last && !plan.products.empty(); ++j) {
    const double* shared[HalfSamples::kMostCandidates];
    for (Index i = 0; i < last; ++i) shared[i] = plan.products_of(genes[i], genes[j]);
    for (Index g = 0; g < n_groups; ++g) {
      double* column = &products_[g * stride + j * size];
      for (Index i = 0; i < last; ++i) column[i] = shared[i][g];
    }
  }
  double* own = products_.data();
  for (const HalfSamples::Group& group : plan.groups) {
    const MatrixView table = group.table();
    if (plan.products.empty()) {
      const MatrixView chosen = copy_columns(table, genes, rows_);
      cross_product(chosen, chosen, own, size);
    } else {
      double* with_target = own + last * size;
      kernels().project_some(table, genes.data(), size, table.column(genes[last]), with_target);
      for (Index j = 0; j < last; ++j) own[last + j * size] = with_target[j];
    }
    for (Index k = 0; k < size; ++k) {
      own[size * size + k] = group.sums[genes[k]];
      own[size * (size + 1) + k] = own[k + k * size];
    }
    own += stride;
  }
}

void EntryFrequencies::sum_column(const std::vector<Index>& half, Index column, double* out) {
  addends_.clear();
  for (const Index g : half) addends_.push_back(&products_[(g * (size_ + 2) + column) * size_]);
  ones_.resize(half.size(), 1);
  kernels().combine(addends_.data(), ones_.data(), length(half), out, size_);
}

const std::vector<double>& EntryFrequencies::of(const std::vector<Gene>& candidates, Gene target,
                                                const HalfSamples& plan) {
  const Index count = length(candidates), size = count + 1;
  std::vector<Gene> genes = candidates;
  genes.push_back(target);
  gather_products(genes, plan);
  frequencies_.assign(count, 0);
  std::vector<double> sums(size), squares(size), covariances(size), weights(count), column(size);
  for (Index b = 0; b < length(plan.halves); ++b) {
    const std::vector<Index>& half = plan.halves[b];
    double n = 0;
    for (const Index g : half) n += static_cast<double>(plan.groups[g].n_rows);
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
