// A group of cells is split in two where some direction among the leading components has a valley.
// The direction and the cut are improved in turn, as in a mixture of two normal laws.

#include "netsift/cell_types.hpp"

#include <cmath>
#include <numeric>
#include <optional>

#include "counts/valley.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "linalg/symmetric.hpp"
#include "netsift/edge_test.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kMostComponents = 30;
constexpr Index kCellsPerComponent = 20;  // with fewer, some direction has a valley by chance
constexpr Index kFewestMarkers = 15;      // fewer genes that switch together are left to be joined
constexpr int kRounds = 10;

using Cells = std::vector<Index>;

struct Matrix {
  Index rows = 0, cols = 0;
  std::vector<double> entries = std::vector<double>(rows * cols);

  MatrixView view() const { return {entries.data(), rows, cols}; }
  double& operator()(Index row, Index col) { return entries[row + col * rows]; }
};

Matrix times(MatrixView a, MatrixView b) {
  Matrix found{a.rows, b.cols};
  if (found.cols) product(a, b, found.entries.data());
  return found;
}

// The leading principal axes of centred columns.
Matrix principal_axes(MatrixView columns, Index most, bool are_whitened) {
  const Index p = columns.cols;
  std::vector<double> products(p * p);
  lower_self_product(columns, products.data(), p);
  Eigensystem eigen;
  eigen.decompose(products, p);
  Matrix axes{p, 0};
  for (Index k = p - 1; k >= std::max<Index>(0, p - most); --k, ++axes.cols) {
    if (!(eigen.values[k] > 1e-10 * eigen.values[p - 1])) break;
    const double scale = are_whitened ? 1 / std::sqrt(eigen.values[k]) : 1;
    for (Index j = 0; j < p; ++j) axes.entries.push_back(scale * eigen.vectors[j + k * p]);
  }
  return axes;
}

Matrix centered_rows(MatrixView all, const Cells& cells, std::vector<double>& means) {
  Matrix some{length(cells), all.cols};
  means.assign(all.cols, 0);
  for (Index k = 0; k < all.cols; ++k) {
    for (const Index c : cells) means[k] += all(c, k);
    means[k] /= static_cast<double>(some.rows);
    for (Index row = 0; row < some.rows; ++row) some(row, k) = all(cells[row], k) - means[k];
  }
  return some;
}

struct Split {
  std::vector<double> direction;  // in the basis
  Cut cut{};
  std::vector<float> is_above = {};
};

// Starts from one orthonormal column. A rare type shows better once that is made most skewed.
Split split_from(SinglesView basis, Index start, bool is_skewed) {
  Split split{std::vector<double>(basis.cols)};
  split.direction[start] = 1;
  std::vector<float> x(basis.column(start), basis.column(start + 1));
  const auto project = [&] {  // x becomes its part in the basis, at unit length
    std::vector<double>& weights = split.direction;
    for (Index k = 0; k < basis.cols; ++k) weights[k] = dot(basis.column(k), x.data(), basis.rows);
    const double size = std::sqrt(kernels().dot(weights.data(), weights.data(), basis.cols));
    std::fill(x.begin(), x.end(), 0.0f);
    for (Index k = 0; k < basis.cols; ++k) {
      weights[k] /= size + 1e-300;
      add_multiple(static_cast<float>(weights[k]), basis.column(k), x.data(), basis.rows);
    }
  };
  for (int round = 0; is_skewed && round < kRounds; ++round) {
    for (float& each : x) each *= each;
    project();
  }
  for (int round = 1;; ++round) {
    split.cut = best_cut(x);
    for (float& each : x) each = each > split.cut.threshold;
    const bool is_done = x == split.is_above || round == kRounds;
    split.is_above = x;
    if (is_done) return split;
    project();
  }
}

// Whether enough genes differ between the two sides, at an FDR of 0.05.
bool has_markers(MatrixView scores, const Cells& cells, const std::vector<float>& is_above) {
  const auto n = static_cast<double>(cells.size());
  const double share = std::accumulate(is_above.begin(), is_above.end(), 0.0) / n;
  std::vector<double> p_values;
  for (Index j = 0; j < scores.cols; ++j) {
    double sum = 0, squares = 0, along = 0;
    for (Index row = 0; row < length(cells); ++row) {
      const double score = scores(cells[row], j);
      sum += score;
      squares += score * score;
      along += score * (is_above[row] - share);
    }
    const double variance = (squares - sum * sum / n) * share * (1 - share);
    p_values.push_back(variance > 1e-12 ? two_sided_p_value(along / std::sqrt(variance)) : 1);
  }
  const std::vector<double> rates = benjamini_hochberg(p_values, scores.cols);
  return std::count_if(rates.begin(), rates.end(), [](double q) { return q <= 0.05; }) >=
         kFewestMarkers;
}

// Moves the cells that part from the group to a new one, and returns how to tell them by `leading`.
std::optional<TypeSplit> split_off(std::vector<Cells>& groups, std::int32_t parent,
                                   MatrixView leading, MatrixView scores, Runtime& runtime) {
  const Cells group = groups[parent];
  if (length(group) < std::max(kCellsPerComponent, 2 * kFewestCells)) return {};
  std::vector<double> means;
  const Matrix own = centered_rows(leading, group, means);
  const Matrix axes = principal_axes(own.view(), length(group) / kCellsPerComponent, true);
  const std::vector<double> exact = times(own.view(), axes.view()).entries;
  const std::vector<float> basis(exact.begin(), exact.end());
  std::vector<Split> splits(2 * axes.cols);
  parallel_for(runtime, length(splits), [&](Index k) {
    splits[k] = split_from({basis.data(), own.rows, axes.cols}, k / 2, k % 2);
  });
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split& a, const Split& b) { return a.cut.depth > b.cut.depth; });
  for (const Split& split : splits) {
    if (split.cut.depth == 0) break;
    if (!has_markers(scores, group, split.is_above)) continue;
    groups[parent].clear();
    groups.emplace_back();
    for (Index row = 0; row < length(group); ++row) {
      (split.is_above[row] > 0 ? groups.back() : groups[parent]).push_back(group[row]);
    }
    const Matrix weights = times(axes.view(), {split.direction.data(), axes.cols, 1});
    const double at_mean = kernels().dot(weights.entries.data(), means.data(), leading.cols);
    return TypeSplit{parent, weights.entries, split.cut.threshold + at_mean};
  }
  return {};
}

}  // namespace

std::vector<TypeSplit> find_cell_types(MatrixView scores, MatrixView pooled, Runtime& runtime) {
  if (scores.cols < kFewestMarkers) return {};
  // Among a third as many components as genes, the steps of one gene's counts make no valley.
  const Matrix axes = principal_axes(scores, std::min(kMostComponents, scores.cols / 3), false);
  const Matrix leading = times(pooled, axes.view());
  std::vector<Cells> groups{Cells(scores.rows)};
  std::iota(groups[0].begin(), groups[0].end(), 0);
  std::vector<TypeSplit> splits;
  for (std::int32_t g = 0; g < length(groups) && leading.cols > 0;) {
    if (auto split = split_off(groups, g, leading.view(), scores, runtime)) {
      split->weights = times(axes.view(), {split->weights.data(), axes.cols, 1}).entries;
      splits.push_back(std::move(*split));
    } else {
      ++g;
    }
  }
  return splits;
}

}  // namespace netsift
