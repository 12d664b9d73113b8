#include "linalg/kernels.hpp"

#include <cmath>
#include <cstdlib>
#include <cstring>

#include "netsift/runtime.hpp"

namespace netsift {
namespace {

double dot(const double* x, const double* y, Index n) {
  // Separate sums let the compiler vectorise without reordering additions itself.
  double sums[4] = {};
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += x[i + lane] * y[i + lane];
  }
  for (; i < n; ++i) sums[0] += x[i] * y[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void axpy(double a, const double* x, double* y, Index n) {
  for (Index i = 0; i < n; ++i) y[i] += a * x[i];
}

void combine(const double* const* columns, const double* weights, Index count, double* out,
             Index n) {
  std::fill_n(out, n, 0.0);
  for (Index k = 0; k < count; ++k) axpy(weights[k], columns[k], out, n);
}

void project(MatrixView matrix, const double* v, double* out) {
  for (Index j = 0; j < matrix.cols; ++j) out[j] = dot(matrix.column(j), v, matrix.rows);
}

void project_some(MatrixView matrix, const Gene* columns, Index count, const double* v,
                  double* out) {
  for (Index k = 0; k < count; ++k) out[k] = dot(matrix.column(columns[k]), v, matrix.rows);
}

void solve_lower(const double* packed, Index n, double* x) {
  for (Index i = 0; i < n; ++i) {
    const double* row = packed + packed_row(i);
    x[i] = (x[i] - dot(row, x, i)) * row[i];
  }
}

void solve_upper(const double* packed, Index n, double* x) {
  for (Index i = n - 1; i >= 0; --i) {
    const double* row = packed + packed_row(i);
    axpy(-(x[i] *= row[i]), row, x, i);
  }
}

Index find_exceeding(const double* x, double factor, const double* bounds, Index n, Gene* found) {
  Index count = 0;
  for (Index i = 0; i < n; ++i) {
    if (std::abs(x[i]) > factor * bounds[i]) found[count++] = static_cast<Gene>(i);
  }
  return count;
}

const Kernels& choose_kernels() {
  const char* widest = std::getenv("NETSIFT_VECTOR");
  const Kernels* chosen = &baseline_kernels();
  for (const Kernels* wider : {avx2_kernels(), avx512_kernels()}) {
    if (!wider || (widest && std::strcmp(widest, chosen->name) == 0)) break;
    chosen = wider;
  }
  return *chosen;
}

}  // namespace

const Kernels& baseline_kernels() {
  static const Kernels table{"baseline",   dot,         axpy,        combine,        project,
                             project_some, solve_lower, solve_upper, find_exceeding, nullptr};
  return table;
}

const Kernels& kernels() {
  static const Kernels& chosen = choose_kernels();
  return chosen;
}

const char* vector_path() { return kernels().name; }

}  // namespace netsift
