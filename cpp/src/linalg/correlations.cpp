#include "linalg/correlations.hpp"

#include <Eigen/Core>
#include <mutex>

#include "linalg/dense.hpp"
#include "netsift/differences.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kTile = 256;

using Array = Eigen::Map<Eigen::ArrayXXd>;
using ConstArray = Eigen::Map<const Eigen::ArrayXXd>;

MatrixView tile(MatrixView z, const Blocks& blocks, Index block) {
  return column_range(z, blocks.begin(block), blocks.end(block) - blocks.begin(block));
}

}  // namespace

// z_j'(ZZ')z_j, through the smaller of ZZ' and Z'Z.
std::vector<double> squared_correlation_sums(MatrixView z, Runtime& runtime) {
  const bool wide = 2 * z.rows < z.cols;
  Eigen::MatrixXd outer(wide ? z.rows : 0, wide ? z.rows : 0);
  if (wide) outer_product(z, outer.data());
  std::vector<double> sums(z.cols);
  const Blocks blocks{z.cols, kTile};
  parallel_for_with<Eigen::ArrayXXd>(runtime, blocks.n_blocks(), [&](Index block, auto& products) {
    const MatrixView own = tile(z, blocks, block);
    Array out(&sums[blocks.begin(block)], 1, own.cols);
    products.resize(wide ? z.rows : z.cols, own.cols);
    if (wide) {
      product({outer.data(), z.rows, z.rows}, own, products.data());
      out = (products * ConstArray(own.data, own.rows, own.cols)).colwise().sum();
    } else {
      cross_product(z, own, products.data(), z.cols);
      out = products.square().colwise().sum();
    }
  });
  return sums;
}

std::vector<double> strongest_correlations(MatrixView z, Runtime& runtime) {
  std::vector<double> strongest(z.cols);
  const Blocks blocks{z.cols, kTile};
  const Index n_blocks = blocks.n_blocks();
  std::mutex mutex;
  parallel_for_with<Eigen::ArrayXXd>(runtime, n_blocks * n_blocks, [&](Index task, auto& sizes) {
    const Index row = task % n_blocks, col = task / n_blocks;
    if (row > col) return;
    const MatrixView left = tile(z, blocks, row), right = tile(z, blocks, col);
    sizes.resize(left.cols, right.cols);
    cross_product(left, right, sizes.data(), left.cols);
    if (row == col) sizes.matrix().diagonal().setZero();
    Eigen::ArrayXd of_rows = Eigen::ArrayXd::Zero(left.cols), of_cols(right.cols);
    for (Index j = 0; j < right.cols; ++j) {
      of_rows = of_rows.max(sizes.col(j).abs());
      of_cols[j] = sizes.col(j).abs().maxCoeff();
    }
    const std::lock_guard<std::mutex> lock(mutex);
    Array rows(&strongest[blocks.begin(row)], left.cols, 1);
    Array cols(&strongest[blocks.begin(col)], right.cols, 1);
    rows = rows.max(of_rows);
    cols = cols.max(of_cols);
  });
  return strongest;
}

std::vector<Gene> by_shared_variance(MatrixView z, Runtime& runtime) {
  const std::vector<double> sums = squared_correlation_sums(z, runtime);
  std::vector<Gene> order;
  for (Gene j = 0; j < z.cols; ++j) {
    if (sums[j] > 0) order.push_back(j);
  }
  std::stable_sort(order.begin(), order.end(), [&](Gene a, Gene b) { return sums[a] > sums[b]; });
  return order;
}

std::vector<Gene> thinned(const std::vector<Gene>& genes, Index most) {
  std::vector<Gene> some(std::min(most, length(genes)));
  for (Index k = 0; k < length(some); ++k) some[k] = genes[k * length(genes) / length(some)];
  return some;
}

MatrixView copy_columns(MatrixView z, const std::vector<Gene>& genes, std::vector<double>& out) {
  out.resize(z.rows * length(genes));
  for (Index k = 0; k < length(genes); ++k) {
    std::copy_n(z.column(genes[k]), z.rows, &out[k * z.rows]);
  }
  return {out.data(), z.rows, length(genes)};
}

}  // namespace netsift
