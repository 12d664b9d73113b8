// A symmetric matrix whose rows and columns are replaced in turn, sweep after sweep.
//
// Writing one row would touch a cache line in every column. So the rows of a group of genes wait,
// and are written together. Meanwhile only the columns of that group are up to date, and those that
// update_columns() has been given since the last move.
#pragma once

#include <vector>

#include "linalg/buffer.hpp"

namespace netsift {

class Covariance {
 public:
  Covariance(const std::vector<double>& entries, Index size);

  MatrixView view() const { return {entries_.data(), size_, size_}; }

  void update_columns(const std::vector<Gene>& genes);

  // Moves the next gene's row and column by `share` of the way to `target`.
  void move_next(const double* target, double share);

 private:
  Index group_end() const;
  void write_waiting_rows(Index column);

  Buffer entries_;
  Index size_;
  Index group_begin_ = 0;
  Index next_ = 0;
};

}  // namespace netsift
