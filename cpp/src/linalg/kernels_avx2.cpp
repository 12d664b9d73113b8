// Only the functions marked here use AVX2. The file has no vector flag of its own, so no inline
// function that it shares with the rest of the binary can be compiled for AVX2 by accident.
#include "linalg/kernels.hpp"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#include <cmath>

#define NETSIFT_AVX2 __attribute__((target("avx2,fma")))

namespace netsift {
namespace {

NETSIFT_AVX2 double dot(const double* x, const double* y, Index n) {
  __m256d sums[4] = {};
  Index i = 0;
  for (; i + 16 <= n; i += 16) {
    for (int k = 0; k < 4; ++k) {
      sums[k] =
          _mm256_fmadd_pd(_mm256_loadu_pd(x + i + 4 * k), _mm256_loadu_pd(y + i + 4 * k), sums[k]);
    }
  }
  for (; i + 4 <= n; i += 4) {
    sums[0] = _mm256_fmadd_pd(_mm256_loadu_pd(x + i), _mm256_loadu_pd(y + i), sums[0]);
  }
  const __m256d lanes = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  double sum = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
  for (; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

NETSIFT_AVX2 void axpy(double a, const double* x, double* y, Index n) {
  const __m256d factor = _mm256_set1_pd(a);
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    _mm256_storeu_pd(y + i,
                     _mm256_fmadd_pd(factor, _mm256_loadu_pd(x + i), _mm256_loadu_pd(y + i)));
  }
  for (; i < n; ++i) y[i] += a * x[i];
}

// Keeps 4 * kVectors sums in registers while it walks over the columns.
template <int kVectors>
NETSIFT_AVX2 inline Index combine_rows(const double* const* columns, const double* weights,
                                       Index count, double* out, Index i, Index n) {
  for (; i + 4 * kVectors <= n; i += 4 * kVectors) {
    __m256d sums[kVectors];
    for (int v = 0; v < kVectors; ++v) sums[v] = _mm256_setzero_pd();
    for (Index k = 0; k < count; ++k) {
      const __m256d weight = _mm256_set1_pd(weights[k]);
      const double* column = columns[k] + i;
      for (int v = 0; v < kVectors; ++v) {
        sums[v] = _mm256_fmadd_pd(weight, _mm256_loadu_pd(column + 4 * v), sums[v]);
      }
    }
    for (int v = 0; v < kVectors; ++v) _mm256_storeu_pd(out + i + 4 * v, sums[v]);
  }
  return i;
}

NETSIFT_AVX2 void combine(const double* const* columns, const double* weights, Index count,
                          double* out, Index n) {
  Index i = combine_rows<8>(columns, weights, count, out, 0, n);
  i = combine_rows<2>(columns, weights, count, out, i, n);
  i = combine_rows<1>(columns, weights, count, out, i, n);
  for (; i < n; ++i) {
    double sum = 0;
    for (Index k = 0; k < count; ++k) sum += weights[k] * columns[k][i];
    out[i] = sum;
  }
}

// Eight columns at a time share each load of v, and the additions across their lanes.
NETSIFT_AVX2 void project(MatrixView matrix, const double* v, double* out) {
  const Index n = matrix.rows;
  Index j = 0;
  for (; j + 8 <= matrix.cols; j += 8) {
    const double* first = matrix.data + j * n;
    __m256d sums[8];
    for (int k = 0; k < 8; ++k) sums[k] = _mm256_setzero_pd();
    Index i = 0;
    for (; i + 4 <= n; i += 4) {
      const __m256d entries = _mm256_loadu_pd(v + i);
      for (int k = 0; k < 8; ++k) {
        sums[k] = _mm256_fmadd_pd(entries, _mm256_loadu_pd(first + k * n + i), sums[k]);
      }
    }
    for (int k = 0; k < 8; k += 4) {
      const __m256d low = _mm256_hadd_pd(sums[k], sums[k + 1]);
      const __m256d high = _mm256_hadd_pd(sums[k + 2], sums[k + 3]);
      _mm256_storeu_pd(out + j + k,
                       _mm256_permute2f128_pd(low, high, 0x21) + _mm256_blend_pd(low, high, 0xc));
    }
    for (; i < n; ++i) {
      for (int k = 0; k < 8; ++k) out[j + k] += v[i] * first[k * n + i];
    }
  }
  for (; j < matrix.cols; ++j) out[j] = dot(matrix.data + j * n, v, n);
}

NETSIFT_AVX2 Index find_exceeding(const double* x, double factor, const double* bounds, Index n,
                                  Gene* found) {
  const __m256d sign_bit = _mm256_set1_pd(-0.0);
  const __m256d factors = _mm256_set1_pd(factor);
  Index count = 0;
  Index i = 0;
  for (; i + 64 <= n; i += 64) {
    std::uint64_t hits = 0;
    for (int k = 0; k < 64; k += 4) {
      const __m256d size = _mm256_andnot_pd(sign_bit, _mm256_loadu_pd(x + i + k));
      const __m256d limit = factors * _mm256_loadu_pd(bounds + i + k);
      const int mask = _mm256_movemask_pd(_mm256_cmp_pd(size, limit, _CMP_GT_OQ));
      hits |= static_cast<std::uint64_t>(mask) << k;
    }
    for (; hits; hits &= hits - 1) found[count++] = static_cast<Gene>(i + __builtin_ctzll(hits));
  }
  for (; i < n; ++i) {
    found[count] = static_cast<Gene>(i);
    count += std::abs(x[i]) > factor * bounds[i];
  }
  return count;
}

}  // namespace

const Kernels* avx2_kernels() {
  static const Kernels table{"avx2", dot, axpy, combine, project, find_exceeding};
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &table : nullptr;
}

}  // namespace netsift

#else

const netsift::Kernels* netsift::avx2_kernels() { return nullptr; }

#endif
