// Only the functions marked here use AVX2. The file has no vector flag of its own, so no inline
// function that it shares with the rest of the binary can be compiled for AVX2 by accident.
#include "linalg/kernels.hpp"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#include <cmath>
#include <cstring>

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

// The columns share each load of v, and the additions across their lanes.
template <int kColumns>
NETSIFT_AVX2 inline void dots(const double* const* columns, const double* v, Index n, double* out) {
  __m256d sums[kColumns];
  for (int k = 0; k < kColumns; ++k) sums[k] = _mm256_setzero_pd();
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    const __m256d entries = _mm256_loadu_pd(v + i);
    for (int k = 0; k < kColumns; ++k) {
      sums[k] = _mm256_fmadd_pd(entries, _mm256_loadu_pd(columns[k] + i), sums[k]);
    }
  }
  if (i < n) {
    const __m256i left =
        _mm256_cmpgt_epi64(_mm256_set1_epi64x(n - i), _mm256_setr_epi64x(0, 1, 2, 3));
    const __m256d entries = _mm256_maskload_pd(v + i, left);
    for (int k = 0; k < kColumns; ++k) {
      sums[k] = _mm256_fmadd_pd(entries, _mm256_maskload_pd(columns[k] + i, left), sums[k]);
    }
  }
  for (int k = 0; k < kColumns; k += 4) {
    const __m256d low = _mm256_hadd_pd(sums[k], sums[k + 1]);
    const __m256d high = _mm256_hadd_pd(sums[k + 2], sums[k + 3]);
    _mm256_storeu_pd(out + k,
                     _mm256_permute2f128_pd(low, high, 0x21) + _mm256_blend_pd(low, high, 0xc));
  }
}

NETSIFT_AVX2 void project(MatrixView matrix, const double* v, double* out) {
  const Index n = matrix.rows;
  Index j = 0;
  for (; j + 8 <= matrix.cols; j += 8) {
    const double* columns[8];
    for (int k = 0; k < 8; ++k) columns[k] = matrix.data + (j + k) * n;
    dots<8>(columns, v, n, out + j);
  }
  for (; j < matrix.cols; ++j) out[j] = dot(matrix.data + j * n, v, n);
}

// Every entry takes the same route, so a pair of genes has one product wherever it is asked for.
NETSIFT_AVX2 void project_some(MatrixView matrix, const Gene* wanted, Index count, const double* v,
                               double* out) {
  const Index n = matrix.rows;
  const double* columns[8];
  Index j = 0;
  for (; j + 8 <= count; j += 8) {
    for (int k = 0; k < 8; ++k) columns[k] = matrix.data + wanted[j + k] * n;
    dots<8>(columns, v, n, out + j);
  }
  for (; j < count; j += 4) {
    for (int k = 0; k < 4; ++k) columns[k] = matrix.data + wanted[j + k < count ? j + k : j] * n;
    double last[4];
    dots<4>(columns, v, n, last);
    for (int k = 0; k < 4 && j + k < count; ++k) out[j + k] = last[k];
  }
}

// Both solves take four rows at a time, which then share each pass over x.
struct FourRows {
  FourRows(const double* packed, Index i)
      : a(packed + packed_row(i)), b(a + i + 1), c(b + i + 2), d(c + i + 3) {}
  const double *a, *b, *c, *d;
};

NETSIFT_AVX2 void solve_lower(const double* packed, Index n, double* x) {
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    const auto [a, b, c, d] = FourRows(packed, i);
    const double* rows[] = {a, b, c, d};
    double known[4];
    dots<4>(rows, x, i, known);
    const double s = (x[i] - known[0]) * a[i];
    const double t = (x[i + 1] - known[1] - b[i] * s) * b[i + 1];
    const double u = (x[i + 2] - known[2] - c[i] * s - c[i + 1] * t) * c[i + 2];
    const double v = (x[i + 3] - known[3] - d[i] * s - d[i + 1] * t - d[i + 2] * u) * d[i + 3];
    _mm256_storeu_pd(x + i, _mm256_setr_pd(s, t, u, v));
  }
  for (; i < n; ++i) {
    const double* row = packed + packed_row(i);
    x[i] = (x[i] - dot(row, x, i)) * row[i];
  }
}

NETSIFT_AVX2 void solve_upper(const double* packed, Index n, double* x) {
  Index i = n;
  while (i % 4 != 0) {
    const double* row = packed + packed_row(--i);
    axpy(-(x[i] *= row[i]), row, x, i);
  }
  while ((i -= 4) >= 0) {
    const auto [a, b, c, d] = FourRows(packed, i);
    const double v = x[i + 3] * d[i + 3];
    const double u = (x[i + 2] - d[i + 2] * v) * c[i + 2];
    const double t = (x[i + 1] - d[i + 1] * v - c[i + 1] * u) * b[i + 1];
    const double s = (x[i] - d[i] * v - c[i] * u - b[i] * t) * a[i];
    _mm256_storeu_pd(x + i, _mm256_setr_pd(s, t, u, v));
    for (Index k = i - 4; k >= 0; k -= 4) {  // first the entries that the next rows wait for
      __m256d rest = _mm256_loadu_pd(x + k);
      rest = _mm256_fnmadd_pd(_mm256_set1_pd(v), _mm256_loadu_pd(d + k), rest);
      rest = _mm256_fnmadd_pd(_mm256_set1_pd(u), _mm256_loadu_pd(c + k), rest);
      rest = _mm256_fnmadd_pd(_mm256_set1_pd(t), _mm256_loadu_pd(b + k), rest);
      _mm256_storeu_pd(x + k, _mm256_fnmadd_pd(_mm256_set1_pd(s), _mm256_loadu_pd(a + k), rest));
    }
  }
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

using Integers = std::int32_t __attribute__((vector_size(32)));

NETSIFT_AVX2 Index screen(const std::int16_t* panel, const float* bounds, const ScreenBatch& batch,
                          ScreenHit* hits) {
  const auto* rows = reinterpret_cast<const __m256i*>(panel);
  const Index depth = batch.depth;
  Index n_hits = 0;
  for (std::int32_t first = 0; first < batch.count; first += kScreenProbes) {
    const std::int16_t* vectors = batch.vectors + first * 2 * depth;
    Integers sums[2 * kScreenProbes] = {};
    for (Index k = 0; k < depth; ++k) {
      const __m256i low = _mm256_loadu_si256(rows + 2 * k);
      const __m256i high = _mm256_loadu_si256(rows + 2 * k + 1);
      for (int t = 0; t < kScreenProbes; ++t) {
        std::int32_t two;
        std::memcpy(&two, vectors + 2 * (t * depth + k), sizeof two);
        const __m256i pair = _mm256_set1_epi32(two);
        sums[2 * t] += Integers(_mm256_madd_epi16(low, pair));
        sums[2 * t + 1] += Integers(_mm256_madd_epi16(high, pair));
        asm("" : "+x"(sums[2 * t]), "+x"(sums[2 * t + 1]));  // or GCC runs out of registers
      }
    }
    std::uint64_t passed = 0;
    alignas(32) std::int32_t products[kScreenProbes * kScreenGenes];
    const __m256i margin = _mm256_set1_epi32(batch.margin);
    for (int s = 0; s < 2 * kScreenProbes; ++s) {
      _mm256_store_si256(reinterpret_cast<__m256i*>(products) + s, __m256i(sums[s]));
      const __m256 size =
          _mm256_cvtepi32_ps(_mm256_add_epi32(_mm256_abs_epi32(__m256i(sums[s])), margin));
      const __m256 limit =
          _mm256_set1_ps(batch.limits[first + s / 2]) * _mm256_loadu_ps(bounds + s % 2 * 8);
      const int mask = _mm256_movemask_ps(_mm256_cmp_ps(size, limit, _CMP_GT_OQ));
      passed |= static_cast<std::uint64_t>(mask) << 8 * s;
    }
    for (; passed; passed &= passed - 1) {
      const int cell = __builtin_ctzll(passed);
      hits[n_hits++] = {first + cell / 16, cell % 16, products[cell]};
    }
  }
  return n_hits;
}

}  // namespace

const Kernels* avx2_kernels() {
  static const Kernels table{"avx2",       dot,         axpy,        combine,        project,
                             project_some, solve_lower, solve_upper, find_exceeding, screen};
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &table : nullptr;
}

}  // namespace netsift

#else

const netsift::Kernels* netsift::avx2_kernels() { return nullptr; }

#endif
