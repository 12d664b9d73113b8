// The Cholesky factor L of a matrix that gains and loses one variable at a time.
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

class UpdatableCholesky {
 public:
  Index size() const { return size_; }
  void clear() { size_ = 0; }

  void solve_lower(double* x) const;  // x <- L^-1 x
  void solve_upper(double* x) const;  // x <- L^-T x

  // Adds a last variable with off-diagonal column q. `solved` is L^-1 q, and `pivot` is its
  // diagonal entry less |solved|^2, which must be positive.
  void append(const double* solved, double pivot);

  // Later variables move up by one.
  void remove(Index position);

  // Starts anew from a positive definite matrix, whose upper triangle is overwritten.
  void assign(double* matrix, Index size);

 private:
  Index size_ = 0;
  std::vector<double> packed_;  // as packed_row() says
  std::vector<double> cosines_;
  std::vector<double> sines_;
};

}  // namespace netsift
