// Hot plain-pointer loops, in the best version that this processor runs.
#pragma once

#include "netsift/types.hpp"

namespace netsift {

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

  // Lists each i with |x[i]| > factor * bounds[i] and returns how many. `found` has room for n.
  // An infinite bound is never exceeded, whatever the factor.
  Index (*find_exceeding)(const double* x, double factor, const double* bounds, Index n,
                          Gene* found);
};

const Kernels& baseline_kernels();
const Kernels* avx2_kernels();  // null where the processor or the compiler lacks AVX2 and FMA
const Kernels& kernels();

}  // namespace netsift
