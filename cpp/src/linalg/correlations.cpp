#include "linalg/correlations.hpp"

#include <Eigen/Core>
#include <mutex>

#include "linalg/dense.hpp"
#include "netsift/differences.hpp"
#include "netsift/pair_products.hpp"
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
  std::vector<double> sums(z.cols);
  const Blocks blocks{z.cols, kTile};
  const Index n_blocks = blocks.n_blocks();
  if (3 * z.rows < z.cols) {
    Eigen::MatrixXd outer(z.rows, z.rows);
    outer_product(z, outer.data());
    parallel_for_with<Eigen::ArrayXXd>(runtime, n_blocks, [&](Index block, auto& products) {
      const MatrixView own = tile(z, blocks, block);
      products.resize(z.rows, own.cols);
      product({outer.data(), z.rows, z.rows}, own, products.data());
      Array(&sums[blocks.begin(block)], 1, own.cols) =
          (products * ConstArray(own.data, own.rows, own.cols)).colwise().sum();
    });
    return sums;
  }
  Eigen::ArrayXXd by_block(z.cols, n_blocks);  // so that they add up in one order
  parallel_for_with<Eigen::ArrayXXd>(runtime, n_blocks * n_blocks, [&](Index task, auto& squares) {
    const Index row = task % n_blocks, col = task / n_blocks;
    if (row > col) return;
    const MatrixView left = tile(z, blocks, row), right = tile(z, blocks, col);
    squares.resize(left.cols, right.cols);
    cross_product(left, right, squares.data(), left.cols);
    squares *= squares;
    by_block.col(col).segment(blocks.begin(row), left.cols) = squares.rowwise().sum();
    by_block.col(row).segment(blocks.begin(col), right.cols) = squares.colwise().sum().transpose();
  });
  Array(sums.data(), z.cols, 1) = by_block.rowwise().sum();
  return sums;
}

std::vector<double> strongest_correlations(MatrixView z, Runtime& runtime) {
  std::vector<double> strongest(z.cols);
  if (z.rows >= kFewestRounded && products_are_worth_storing(z.rows, z.cols)) {
    std::vector<float> products = self_product(z, runtime);
    Eigen::Map<Eigen::MatrixXf> matrix(products.data(), z.cols, z.cols);
    matrix.diagonal().setZero();
    for (Index j = 0; j < z.cols; ++j) strongest[j] = matrix.col(j).cwiseAbs().maxCoeff();
    return strongest;
  }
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
