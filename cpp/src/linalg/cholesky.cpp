#include "linalg/cholesky.hpp"

#include <cmath>

#include "linalg/kernels.hpp"

namespace netsift {

void UpdatableCholesky::solve_lower(double* x) const {
  kernels().solve_lower(packed_.data(), size_, x);
}

void UpdatableCholesky::solve_upper(double* x) const {
  kernels().solve_upper(packed_.data(), size_, x);
}

void UpdatableCholesky::append(const double* solved, double pivot) {
  if (length(packed_) < packed_row(size_ + 1)) packed_.resize(packed_row(size_ + 1));
  double* row = &packed_[packed_row(size_)];
  std::copy_n(solved, size_, row);
  row[size_++] = 1 / std::sqrt(pivot);
}

// Without its row the factor has one entry above the diagonal in each later row. A Givens rotation
// of two neighbouring columns clears each; every row applies the rotations of the rows before it.
void UpdatableCholesky::remove(Index position) {
  cosines_.resize(size_);
  sines_.resize(size_);
  for (Index i = position; i + 1 < size_; ++i) {
    const double* old_row = &packed_[packed_row(i + 1)];
    double* row = &packed_[packed_row(i)];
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

void UpdatableCholesky::assign(double* matrix, Index size) {
  clear();
  for (Index j = 0; j < size; ++j) {
    double* column = matrix + j * size;
    solve_lower(column);
    double left = column[j];
    for (Index i = 0; i < j; ++i) left -= column[i] * column[i];
    append(column, std::max(left, 1e-12 * column[j]));
  }
}

}  // namespace netsift
