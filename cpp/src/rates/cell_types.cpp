// A group of cells is split in two where some direction among the leading components has a valley.
// The direction and the cut are improved in turn, as in a mixture of two normal laws.

#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/symmetric.hpp"
#include "netsift/counts.hpp"
#include "netsift/edge_test.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kMostComponents = 30;
constexpr Index kCellsPerComponent = 20;  // with fewer, some direction has a valley by chance
constexpr Index kFewestCells = 10;        // of a type
constexpr Index kFewestMarkers = 15;      // fewer genes that switch together are left to be joined
constexpr int kRounds = 10;
// The valley is at most this high beside the lower peak, which misplaces one cell in twenty.
constexpr double kHighestValley = 0.5;
constexpr double kClear = 2;  // standard errors by which it must be lower than that

using Cells = std::vector<Index>;

struct Matrix {
  Index rows = 0, cols = 0;
  std::vector<double> entries = std::vector<double>(rows * cols);

  MatrixView view() const { return {entries.data(), rows, cols}; }
  double& operator()(Index row, Index col) { return entries[row + col * rows]; }
};

// The rows of `placed` along the leading principal axes of centred columns.
Matrix components(MatrixView columns, MatrixView placed, Index most, bool are_whitened) {
  const Index p = columns.cols;
  std::vector<double> products(p * p);
  lower_self_product(columns, products.data(), p);
  Eigensystem eigen;
  eigen.decompose(products, p);
  std::vector<double> weights;
  for (Index k = p - 1; k >= std::max<Index>(0, p - most); --k) {
    if (!(eigen.values[k] > 1e-10 * eigen.values[p - 1])) break;
    const double scale = are_whitened ? 1 / std::sqrt(eigen.values[k]) : 1;
    for (Index j = 0; j < p; ++j) weights.push_back(scale * eigen.vectors[j + k * p]);
  }
  Matrix found{columns.rows, length(weights) / p};
  if (found.cols) product(placed, {weights.data(), p, found.cols}, found.entries.data());
  return found;
}

Matrix centered_rows(MatrixView all, const Cells& cells) {
  Matrix some{length(cells), all.cols};
  for (Index k = 0; k < all.cols; ++k) {
    double mean = 0;
    for (const Index c : cells) mean += all(c, k) / static_cast<double>(some.rows);
    for (Index row = 0; row < some.rows; ++row) some(row, k) = all(cells[row], k) - mean;
  }
  return some;
}

// The part of `target` that orthonormal columns span, at unit length.
std::vector<double> projected(MatrixView basis, const std::vector<double>& target) {
  std::vector<double> weights(basis.cols), part(basis.rows);
  for (Index k = 0; k < basis.cols; ++k) {
    weights[k] = kernels().dot(basis.column(k), target.data(), basis.rows);
  }
  const double size = std::sqrt(kernels().dot(weights.data(), weights.data(), basis.cols) + 1e-300);
  for (Index k = 0; k < basis.cols; ++k) {
    kernels().axpy(weights[k] / size, basis.column(k), part.data(), basis.rows);
  }
  return part;
}

struct Cut {
  double threshold;
  double depth;  // the lower peak over the valley, or 0 if there is no clear valley
};

// The likeliest cut of centred values into two normal groups (Kittler and Illingworth 1986).
Cut best_cut(std::vector<double> x) {
  std::sort(x.begin(), x.end());
  const Index n = length(x);
  const double squares = kernels().dot(x.data(), x.data(), n), all = static_cast<double>(n);
  Index n_below = kFewestCells;
  double sum = std::accumulate(x.begin(), x.begin() + n_below - 1, 0.0), least = kInfinity;
  for (Index k = kFewestCells; k <= n - kFewestCells; ++k) {
    sum += x[k - 1];
    const double low = static_cast<double>(k), high = all - low;
    const double within = std::max(squares - sum * sum * all / (low * high), 1e-300);
    const double loss = all * std::log(within) / 2 - low * std::log(low) - high * std::log(high);
    if (loss < least) least = loss, n_below = k;
  }
  const double threshold = (x[n_below - 1] + x[n_below]) / 2;
  const double low = x[n_below / 2], high = x[(n_below + n) / 2], reach = (high - low) / 8;
  const auto near = [&](double place) {
    return static_cast<double>(std::upper_bound(x.begin(), x.end(), place + reach) -
                               std::lower_bound(x.begin(), x.end(), place - reach));
  };
  const double peak = std::min(near(low), near(high));
  const double valley = std::min(near(threshold), near((low + high) / 2));
  const double error = std::sqrt(kHighestValley * kHighestValley * peak + valley);
  return {threshold, kHighestValley * peak - valley > kClear * error ? peak / (valley + 1) : 0};
}

struct Split {
  std::vector<double> is_above;
  double depth = 0;
};

// Starts from one column of the basis. A rare type shows better once that is made most skewed.
Split split_from(MatrixView basis, Index start, bool is_skewed) {
  std::vector<double> x(basis.column(start), basis.column(start + 1));
  for (int round = 0; is_skewed && round < kRounds; ++round) {
    for (double& each : x) each *= each;
    x = projected(basis, x);
  }
  Split split;
  for (int round = 0; round < kRounds; ++round) {
    const Cut cut = best_cut(x);
    for (double& each : x) each = each > cut.threshold;
    split.depth = cut.depth;
    if (x == split.is_above) break;
    split.is_above = x;
    x = projected(basis, x);
  }
  return split;
}

// Whether enough genes differ between the two sides, at an FDR of 0.05.
bool has_markers(MatrixView scores, const Cells& cells, const std::vector<double>& is_above) {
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

// Returns the cells that part from the group, which keeps the rest.
Cells split_off(Cells& group, MatrixView leading, MatrixView scores, Runtime& runtime) {
  if (length(group) < std::max(kCellsPerComponent, 2 * kFewestCells)) return {};
  const Matrix own = centered_rows(leading, group);
  const Matrix basis = components(own.view(), own.view(), length(group) / kCellsPerComponent, true);
  std::vector<Split> splits(2 * basis.cols);
  parallel_for(runtime, length(splits),
               [&](Index k) { splits[k] = split_from(basis.view(), k / 2, k % 2); });
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split& a, const Split& b) { return a.depth > b.depth; });
  for (const Split& split : splits) {
    if (split.depth == 0) break;
    if (!has_markers(scores, group, split.is_above)) continue;
    Cells sides[2];
    for (Index row = 0; row < length(group); ++row) {
      sides[split.is_above[row] > 0].push_back(group[row]);
    }
    group = sides[0];
    return sides[1];
  }
  return {};
}

}  // namespace

std::vector<std::int32_t> find_cell_types(MatrixView scores, MatrixView pooled, Runtime& runtime) {
  std::vector<std::int32_t> types(scores.rows);
  if (scores.cols < kFewestMarkers) return types;
  // Among a third as many components as genes, the steps of one gene's counts make no valley.
  const Matrix leading =
      components(scores, pooled, std::min(kMostComponents, scores.cols / 3), false);
  std::vector<Cells> groups{Cells(scores.rows)};
  std::iota(groups[0].begin(), groups[0].end(), 0);
  for (Index g = 0; g < length(groups) && leading.cols > 0;) {
    Cells parted = split_off(groups[g], leading.view(), scores, runtime);
    if (parted.empty()) {
      ++g;
    } else {
      groups.push_back(std::move(parted));
    }
  }
  for (Index g = 0; g < length(groups); ++g) {
    for (const Index c : groups[g]) types[c] = static_cast<std::int32_t>(g);
  }
  return types;
}

}  // namespace netsift
