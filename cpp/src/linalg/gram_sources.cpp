#include "linalg/gram_sources.hpp"

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kTile = 512;

// Copies the part of a tile that lies below the diagonal to its mirror image.
void mirror(double* matrix, Index size, Index row_begin, Index row_end, Index col_begin,
            Index col_end) {
  constexpr Index kSide = 32;  // columns that are read side by side
  for (Index left = col_begin; left < col_end; left += kSide) {
    for (Index i = std::max(row_begin, left + 1); i < row_end; ++i) {
      const Index right = std::min({left + kSide, col_end, i});
      for (Index j = left; j < right; ++j) matrix[j + i * size] = matrix[i + j * size];
    }
  }
}

}  // namespace

void compute_gram(MatrixView z, double* out, Runtime& runtime) {
  const Index p = z.cols;
  // A tall table of few genes is worth two threads, too.
  const Index tile = z.rows > 4 * kTile ? std::min(kTile, (p + 1) / 2) : kTile;
  const Index n_tiles = (p + tile - 1) / tile;
  parallel_for(runtime, n_tiles * n_tiles, [&](Index task) {
    const Index row = task % n_tiles * tile;
    const Index col = task / n_tiles * tile;
    if (row < col) return;
    const MatrixView left = column_range(z, row, std::min(tile, p - row));
    const MatrixView right = column_range(z, col, std::min(tile, p - col));
    if (row == col) {
      lower_self_product(left, out + row + col * p, p);
    } else {
      cross_product(left, right, out + row + col * p, p);
    }
    mirror(out, p, row, row + left.cols, col, col + right.cols);
  });
}

void combine_columns(MatrixView matrix, const SparseVector& v, double* out) {
  constexpr Index kFew = 512;  // these fit on the stack
  const double* few[kFew];
  std::vector<const double*> many(v.size() > kFew ? v.size() : 0);
  const double** columns = many.empty() ? few : many.data();
  std::transform(v.index.begin(), v.index.end(), columns, [&](Gene j) { return matrix.column(j); });
  kernels().combine(columns, v.value.data(), v.size(), out, matrix.rows);
}

void StoredGram::gather(Gene column, const Gene* rows, Index count, double* out) const {
  const double* entries = matrix_.column(column);
  for (Index k = 0; k < count; ++k) out[k] = entries[rows[k]];
}

double StoredGram::inner(Gene row, const SparseVector& v) const {
  const double* entries = matrix_.column(row);
  double sum = 0;
  for (Index k = 0; k < v.size(); ++k) sum += entries[v.index[k]] * v.value[k];
  return sum;
}

void StoredGram::multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                          std::vector<double>&) const {
  for (Index t = 0; t < count; ++t) combine_columns(matrix_, *vectors[t], outs[t]);
}

const CoarseGram* StoredCorrelations::coarse(Runtime& runtime) const {
  // Without vector instructions, short integers are no faster than doubles.
  if (&kernels() == &baseline_kernels()) return nullptr;
  const std::lock_guard<std::mutex> lock(mutex_);
  if (!rounded_) coarse_.assign({stored(), size(), size()}, runtime);
  rounded_ = true;
  return &coarse_;
}

void OnDemandGram::gather(Gene column, const Gene* rows, Index count, double* out) const {
  kernels().project_some(z_, rows, count, z_.column(column), out);
}

const Screen* OnDemandGram::screen() const {
  if (!kernels().screen) return nullptr;
  std::call_once(screen_wanted_, [&] { screen_.emplace(z_); });
  return &*screen_;
}

double OnDemandGram::inner(Gene row, const SparseVector& v) const {
  constexpr Index kRun = 64;
  double entries[kRun];
  double sum = 0;
  for (Index first = 0; first < v.size(); first += kRun) {
    const Index count = std::min(kRun, v.size() - first);
    gather(row, &v.index[first], count, entries);
    sum += kernels().dot(entries, &v.value[first], count);
  }
  return sum;
}

void OnDemandGram::multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                            std::vector<double>& scratch) const {
  const Index n = z_.rows;
  scratch.resize((n + kTile) * count);
  double* residuals = scratch.data();
  double* block = residuals + n * count;
  for (Index t = 0; t < count; ++t) combine_columns(z_, *vectors[t], residuals + t * n);
  for (Index first = 0; first < size(); first += kTile) {
    const Index rows = std::min(kTile, size() - first);
    cross_product(column_range(z_, first, rows), {residuals, n, count}, block, rows);
    for (Index t = 0; t < count; ++t) std::copy_n(block + t * rows, rows, outs[t] + first);
  }
}

}  // namespace netsift
