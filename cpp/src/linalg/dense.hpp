// Large dense algebra: through the LAPACK table where it is filled, and Eigen where it is not.
#pragma once

#include "netsift/types.hpp"

namespace netsift {

// out = a'b. Columns of `out` lie `stride` apart.
void cross_product(MatrixView a, MatrixView b, double* out, Index stride);

// out = a b
void product(MatrixView a, MatrixView b, double* out);

// The lower triangle of a'a. The rest of `out` is left alone.
void lower_self_product(MatrixView a, double* out, Index stride);

// The lower triangle of a a', which is a.rows square.
void lower_outer_product(MatrixView a, double* out);

// All of a a'.
void outer_product(MatrixView a, double* out);

inline MatrixView column_range(MatrixView matrix, Index first, Index count) {
  return {matrix.column(first), matrix.rows, count};
}

}  // namespace netsift
