// A group of cells is split in two where some direction among its own leading components has a
// valley. The direction and the cut are improved in turn, as in a mixture of two normal laws.

#include "netsift/cell_types.hpp"

#include <cmath>
#include <numeric>

#include "counts/type_sorter.hpp"
#include "counts/valley.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "linalg/symmetric.hpp"
#include "netsift/edge_test.hpp"
#include "netsift/pair_products.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kMostComponents = 30;
constexpr Index kCellsPerComponent = 20;  // with fewer, some direction has a valley by chance
constexpr Index kFewestMarkers = 15;      // fewer genes that switch together are left to be joined
// Of a marker's difference, in standard deviations. A cut through one programme moves the depths,
// and so every gene of a small table, by up to this much.
constexpr double kLeastError = 0.1;
constexpr int kRounds = 10;

using Cells = std::vector<Index>;

struct Matrix {
  Index rows = 0, cols = 0;
  std::vector<float> entries = std::vector<float>(rows * cols);

  SinglesView view() const { return {entries.data(), rows, cols}; }
};

Matrix times(SinglesView a, SinglesView b) {
  Matrix found{a.rows, b.cols};
  if (found.cols) product(a, b, found.entries.data());
  return found;
}

// The leading principal axes of centred columns. Whitened ones give components of unit length.
Matrix principal_axes(SinglesView columns, Index most, bool are_whitened, Runtime& runtime) {
  const Index p = columns.cols;
  const std::vector<float> products = self_product(columns, runtime);
  Eigensystem eigen;
  eigen.decompose({products.begin(), products.end()}, p);
  Matrix axes{p, 0};
  for (Index k = p - 1; k >= std::max<Index>(0, p - most); --k, ++axes.cols) {
    if (!(eigen.values[k] > 1e-5 * eigen.values[p - 1])) break;
    const double scale = are_whitened ? 1 / std::sqrt(eigen.values[k]) : 1;
    for (Index j = 0; j < p; ++j) {
      axes.entries.push_back(static_cast<float>(scale * eigen.vectors[j + k * p]));
    }
  }
  return axes;
}

// Some rows, centred. A gene is scaled by its spread in them or in all, whichever is larger: a
// marker must not be a component by itself, and a gene that is off must stay silent.
Matrix scaled_rows(SinglesView all, const Cells& cells, Runtime& runtime) {
  const Index n = length(cells);
  Matrix some{n, all.cols};
  parallel_for(runtime, all.cols, [&](Index j) {
    const float* whole = all.column(j);
    float* own = &some.entries[j * n];
    for (Index row = 0; row < n; ++row) own[row] = whole[cells[row]];
    const auto mean = static_cast<float>(sum_of(0, n, [=](Index row) { return own[row]; }) /
                                         static_cast<double>(n));
    for (Index row = 0; row < n; ++row) own[row] -= mean;
    const double variance =
        std::max({dot(own, own, n) / static_cast<double>(n),
                  dot(whole, whole, all.rows) / static_cast<double>(all.rows), 1e-20});
    const auto scale = static_cast<float>(1 / std::sqrt(variance));
    for (Index row = 0; row < n; ++row) own[row] *= scale;
  });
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

// Whether enough of these centred genes differ between the two sides, at an FDR of 0.05.
bool has_markers(SinglesView scores, const std::vector<float>& is_above) {
  const Index n = scores.rows;
  const float* flags = is_above.data();
  const double n_above = sum_of(0, n, [=](Index c) { return flags[c]; });
  const double n_below = static_cast<double>(n) - n_above;
  std::vector<double> p_values;
  for (Index j = 0; j < scores.cols; ++j) {
    const float* own = scores.column(j);
    const double sum = dot(own, flags, n), squares = dot(own, own, n);
    const double above = sum_of(0, n, [=](Index c) { return flags[c] * own[c] * own[c]; });
    const auto of_mean = [&](double own_squares, double size) {
      return (own_squares - sum * sum / size) / (size * (size - 1));
    };
    // By Welch's variance too, or one count in a few cells would make a marker of a rare gene.
    const double variance = std::max(
        {squares / (n_above * n_below), of_mean(above, n_above) + of_mean(squares - above, n_below),
         kLeastError * kLeastError * squares / static_cast<double>(n)});
    const double difference = sum / n_above + sum / n_below;
    p_values.push_back(squares > 1e-4 ? two_sided_p_value(difference / std::sqrt(variance)) : 1);
  }
  const std::vector<double> rates = benjamini_hochberg(p_values, scores.cols);
  return std::count_if(rates.begin(), rates.end(), [](double q) { return q <= 0.05; }) >=
         kFewestMarkers;
}

// Returns the cells that part from the group, if any do.
Cells split_off(const Cells& group, SinglesView scores, SinglesView pooled, Runtime& runtime) {
  const Index n = length(group);
  if (n < std::max(kCellsPerComponent, 2 * kFewestCells)) return {};
  const Matrix own = scaled_rows(scores, group, runtime);
  // Among a third as many components as genes, the steps of one gene's counts make no valley.
  const Index most = std::min({kMostComponents, scores.cols / 3, n / kCellsPerComponent});
  const Matrix axes = principal_axes(own.view(), most, false, runtime);
  if (axes.cols == 0) return {};
  const Matrix placed = pooled.data == scores.data
                            ? times(own.view(), axes.view())
                            : times(scaled_rows(pooled, group, runtime).view(), axes.view());
  const Matrix basis =
      times(placed.view(), principal_axes(placed.view(), most, true, runtime).view());
  std::vector<Split> splits(2 * basis.cols);
  parallel_for(runtime, length(splits),
               [&](Index k) { splits[k] = split_from(basis.view(), k / 2, k % 2); });
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split& a, const Split& b) { return a.cut.depth > b.cut.depth; });
  Cells parting;
  for (const Split& split : splits) {
    if (split.cut.depth == 0) break;
    if (!has_markers(own.view(), split.is_above)) continue;
    for (Index row = 0; row < n; ++row) {
      if (split.is_above[row] > 0) parting.push_back(group[row]);
    }
    break;
  }
  return parting;
}

Cells cells_of(const std::vector<Index>& labels, Index type) {
  Cells cells;
  for (Index c = 0; c < length(labels); ++c) {
    if (labels[c] == type) cells.push_back(c);
  }
  return cells;
}

Index n_kept(const std::vector<Index>& labels, Index n_types) {
  std::vector<Index> sizes(n_types);
  for (const Index type : labels) ++sizes[type];
  return std::count_if(sizes.begin(), sizes.end(), [](Index n) { return n >= kFewestCells; });
}

}  // namespace

TypeRule find_cell_types(SinglesView scores, SinglesView pooled, const std::vector<Index>& groups,
                         Runtime& runtime) {
  const TypeSorter sorter(pooled, groups, runtime);
  TypeRule rule{std::vector<double>(scores.cols), std::vector<double>(sorter.n_groups())};
  if (scores.cols < kFewestMarkers) return rule;
  std::vector<Index> labels(scores.rows);
  for (Index type = 0, n_types = 1; type < n_types;) {
    const Cells parting = split_off(cells_of(labels, type), scores, pooled, runtime);
    std::vector<Index> next = labels;
    for (const Index c : parting) next[c] = n_types;
    TypeRule finer = parting.empty() ? rule : sorter.sort(next, n_types + 1);
    if (n_kept(next, n_types + 1) > n_kept(labels, n_types)) {
      labels = std::move(next), rule = std::move(finer), ++n_types;
    } else {
      ++type;
    }
  }
  return rule;
}

}  // namespace netsift
