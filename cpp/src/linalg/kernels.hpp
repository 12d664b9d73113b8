// Hot plain-pointer loops, in the best version that this processor runs.
#pragma once

#include "netsift/types.hpp"

namespace netsift {

// The screen multiplies a panel of this many genes by groups of this many vectors. A panel holds
// rows 0 and 1 of each of its genes, then rows 2 and 3, and so on.
inline constexpr Index kScreenGenes = 16;
inline constexpr Index kScreenProbes = 4;

struct ScreenBatch {
  const std::int16_t* vectors;  // one after another
  const float* limits;
  Index count;
  Index depth;  // pairs of rows
  std::int32_t margin;
};

struct ScreenHit {
  std::int32_t vector;
  std::int32_t lane;
  std::int32_t product;
};

// Its genes' values are its integers times their units.
struct Panel {
  const std::int16_t* entries;
  const float* units;
};

// The coarse kernels take 16-bit integers as fractions of 2^15, in whole runs of this many. Their
// products are rounded to the nearest, and are the same on every processor.
inline constexpr Index kCoarseRun = 128;

// Some columns of a matrix, each with a weight.
struct CoarseTerms {
  const std::int16_t* matrix;
  Index stride;
  const Gene* columns;
  const std::int16_t* weights;
  Index count;
};

// Where row i of a lower triangle starts. Each row ends with the reciprocal of its diagonal entry.
constexpr Index packed_row(Index i) { return i * (i + 1) / 2; }

inline constexpr Index kMostShrunk = 64;

struct Kernels {
  const char* name;

  double (*dot)(const double* x, const double* y, Index n);

  // y += a x
  void (*axpy)(double a, const double* x, double* y, Index n);

  // out = sum_k weights[k] columns[k]
  void (*combine)(const double* const* columns, const double* weights, Index count, double* out,
                  Index n);

  // out = matrix' v
  void (*project)(MatrixView matrix, const double* v, double* out);

  // out[k] = matrix[:, columns[k]]' v
  void (*project_some)(MatrixView matrix, const Gene* columns, Index count, const double* v,
                       double* out);

  // x <- L^-1 x and x <- L^-T x, for an L that is packed as packed_row() says.
  void (*solve_lower)(const double* packed, Index n, double* x);
  void (*solve_upper)(const double* packed, Index n, double* x);

  // Lists each i with |x[i]| > factor * bounds[i] and returns how many. `found` has room for n.
  // An infinite bound is never exceeded, whatever the factor.
  Index (*find_exceeding)(const double* x, double factor, const double* bounds, Index n,
                          Gene* found);

  // out = the sum of the terms, over their first n rows. No sum may overflow.
  void (*combine_coarse)(const CoarseTerms& terms, std::int16_t* out, Index n);

  // Sets bit i of `marks` where |x[i]| + margin > factor * bounds[i], and returns how many. The
  // factor is positive, and a bound of -1 (that is, -2^15) is never exceeded.
  Index (*mark_exceeding)(const std::int16_t* x, std::int16_t margin, std::int16_t factor,
                          const std::int16_t* bounds, Index n, std::uint64_t* marks);

  // Lists each product with |product| + margin > limits[vector] * bounds[lane], and returns how
  // many. Null where it would be no faster than the BLAS in double precision.
  Index (*screen)(const std::int16_t* panel, const float* bounds, const ScreenBatch& batch,
                  ScreenHit* hits);

  // weights = soft_threshold(matrix' v, thresholds), and sum += matrix weights. It takes at most
  // kMostShrunk columns, and reads them twice, so they should fit the nearest cache.
  void (*shrink)(MatrixView matrix, const double* v, const double* thresholds, double* weights,
                 double* sum);

  // max_i |a x[i] - b y[i]|
  double (*distance)(double a, const double* x, double b, const double* y, Index n);

  // out += left' right, over `depth` pairs of rows. No sum of integers may leave 32 bits. Null
  // where it would be no faster than the BLAS in single precision.
  void (*multiply_panels)(Panel left, Panel right, Index depth, float* out, Index stride);
};

const Kernels& baseline_kernels();
// Null where the processor or the compiler lacks the instructions.
const Kernels* avx2_kernels();
const Kernels* avx512_kernels();
const Kernels* neon_kernels();

// Those that this processor runs, from the baseline to the widest.
std::vector<const Kernels*> usable_kernels();
const Kernels& kernels();

}  // namespace netsift
