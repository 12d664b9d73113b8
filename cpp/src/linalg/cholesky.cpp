#include "linalg/cholesky.hpp"

#include <cmath>

#include "linalg/kernels.hpp"

namespace netsift {
namespace {

// Shorter rows are done sooner in place than through a call to a vector kernel.
constexpr Index kShortRow = 12;

}  // namespace

void UpdatableCholesky::solve_lower(double* x) const {
  const auto dot = kernels().dot;
  for (Index i = 0; i < size_; ++i) {
    const double* row = &packed_[row_start(i)];
    double rest = x[i];
    if (i < kShortRow) {
      for (Index k = 0; k < i; ++k) rest -= row[k] * x[k];
    } else {
      rest -= dot(row, x, i);
    }
    x[i] = rest * row[i];
  }
}

void UpdatableCholesky::solve_upper(double* x) const {
  const auto axpy = kernels().axpy;
  for (Index i = size_ - 1; i >= 0; --i) {
    const double* row = &packed_[row_start(i)];
    const double solved = x[i] *= row[i];
    if (i < kShortRow) {
      for (Index k = 0; k < i; ++k) x[k] -= solved * row[k];
    } else {
      axpy(-solved, row, x, i);
    }
  }
}

void UpdatableCholesky::append(const double* solved, double pivot) {
  if (length(packed_) < row_start(size_ + 1)) packed_.resize(row_start(size_ + 1));
  double* row = &packed_[row_start(size_)];
  std::copy_n(solved, size_, row);
  row[size_++] = 1 / std::sqrt(pivot);
}

// Without its row the factor has one entry above the diagonal in each later row. A Givens rotation
// of two neighbouring columns clears each; every row applies the rotations of the rows before it.
void UpdatableCholesky::remove(Index position) {
  cosines_.resize(size_);
  sines_.resize(size_);
  for (Index i = position; i + 1 < size_; ++i) {
    const double* old_row = &packed_[row_start(i + 1)];
    double* row = &packed_[row_start(i)];
    std::copy_n(old_row, position, row);
    double carried = old_row[position];
    for (Index k = position; k < i; ++k) {
      const double next = old_row[k + 1];
      row[k] = cosines_[k] * carried + sines_[k] * next;
      carried = cosines_[k] * next - sines_[k] * carried;
    }
    const double diagonal = 1 / old_row[i + 1];
    row[i] = 1 / std::sqrt(carried * carried + diagonal * diagonal);
    cosines_[i] = carried * row[i];
    sines_[i] = diagonal * row[i];
  }
  --size_;
}

}  // namespace netsift
