#include "linalg/kernels.hpp"

#include <cmath>
#include <cstdlib>
#include <cstring>

#include "lasso/l1.hpp"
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

std::int16_t multiply_fractions(std::int16_t a, std::int16_t b) {
  return static_cast<std::int16_t>((a * b + (1 << 14)) >> 15);
}

void combine_coarse(const CoarseTerms& terms, std::int16_t* out, Index n) {
  std::fill_n(out, n, std::int16_t{0});
  for (Index k = 0; k < terms.count; ++k) {
    const std::int16_t* column = terms.matrix + terms.columns[k] * terms.stride;
    const std::int16_t weight = terms.weights[k];
    for (Index i = 0; i < n; ++i) out[i] += multiply_fractions(weight, column[i]);
  }
}

Index mark_exceeding(const std::int16_t* x, std::int16_t margin, std::int16_t factor,
                     const std::int16_t* bounds, Index n, std::uint64_t* marks) {
  std::fill_n(marks, n / 64, 0);
  Index count = 0;
  for (Index i = 0; i < n; ++i) {
    if (std::abs(x[i]) + margin <= multiply_fractions(factor, bounds[i]) || bounds[i] < 0) continue;
    marks[i / 64] |= std::uint64_t{1} << i % 64;
    ++count;
  }
  return count;
}

void shrink(MatrixView matrix, const double* v, const double* thresholds, double* weights,
            double* sum) {
  for (Index j = 0; j < matrix.cols; ++j) {
    weights[j] = soft_threshold(dot(matrix.column(j), v, matrix.rows), thresholds[j]);
    if (weights[j] != 0) axpy(weights[j], matrix.column(j), sum, matrix.rows);
  }
}

double distance(double a, const double* x, double b, const double* y, Index n) {
  double largest = 0;
  for (Index i = 0; i < n; ++i) largest = std::max(largest, std::abs(a * x[i] - b * y[i]));
  return largest;
}

const Kernels& choose_kernels() {
  const char* widest = std::getenv("NETSIFT_VECTOR");
  const std::vector<const Kernels*> usable = usable_kernels();
  for (const Kernels* table : usable) {
    if (widest && std::strcmp(widest, table->name) == 0) return *table;
  }
  return *usable.back();
}

}  // namespace

const Kernels& baseline_kernels() {
  static const Kernels table{
      "baseline",     dot,         axpy,        combine,        project,
      project_some,   solve_lower, solve_upper, find_exceeding, combine_coarse,
      mark_exceeding, nullptr,     shrink,      distance,       nullptr};
  return table;
}

std::vector<const Kernels*> usable_kernels() {
  std::vector<const Kernels*> usable{&baseline_kernels()};
  for (const Kernels* table : {neon_kernels(), avx2_kernels(), avx512_kernels()}) {
    if (table) usable.push_back(table);
  }
  return usable;
}

const Kernels& kernels() {
  static const Kernels& chosen = choose_kernels();
  return chosen;
}

const char* vector_path() { return kernels().name; }

}  // namespace netsift
