// Sums of products in single precision, on all threads. Long columns may be rounded further, as
// rounded_products.hpp says.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

inline constexpr Index kFewestRounded = 1200;  // samples, of which fewer take little time

// Adds to `sums` the products of the first `n_rows` columns with themselves and all later ones, or
// those of their squares. Entries below the diagonal, or among the first `n_known`, are left alone.
void add_pair_products(SinglesView columns, bool of_squares, Index n_rows, Index n_known,
                       float* sums, Runtime& runtime);

// All of columns' columns.
std::vector<float> self_product(SinglesView columns, Runtime& runtime);

inline std::vector<float> self_product(MatrixView columns, Runtime& runtime) {
  const std::vector<float> singles(columns.data, columns.column(columns.cols));
  return self_product(SinglesView{singles.data(), columns.rows, columns.cols}, runtime);
}

// They then take at most twice the room of the table in double precision.
inline bool products_are_worth_storing(Index n_rows, Index n_columns) {
  return n_columns <= 4 * n_rows;
}

}  // namespace netsift
