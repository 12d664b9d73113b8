#include "linalg/kernels.hpp"
#include "linalg/x86.hpp"

#ifdef NETSIFT_X86

#include <immintrin.h>

#include <cmath>
#include <cstring>

#include "linalg/bits.hpp"

#define NETSIFT_VECTOR NETSIFT_TARGET("avx2,fma,bmi,popcnt")

namespace netsift {
namespace {

using Doubles = __m256d;
constexpr int kLanes = 4;

NETSIFT_VECTOR inline __m256i first_lanes(Index count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}
NETSIFT_VECTOR inline Doubles broadcast(double x) { return _mm256_set1_pd(x); }
NETSIFT_VECTOR inline Doubles from_four(double a, double b, double c, double d) {
  return _mm256_setr_pd(a, b, c, d);
}
NETSIFT_VECTOR inline Doubles load(const double* x) { return _mm256_loadu_pd(x); }
NETSIFT_VECTOR inline void store(double* x, Doubles a) { _mm256_storeu_pd(x, a); }
NETSIFT_VECTOR inline Doubles load_first(const double* x, Index count) {
  return _mm256_maskload_pd(x, first_lanes(count));
}
NETSIFT_VECTOR inline void store_first(double* x, Index count, Doubles a) {
  _mm256_maskstore_pd(x, first_lanes(count), a);
}
NETSIFT_VECTOR inline Doubles add(Doubles a, Doubles b) { return _mm256_add_pd(a, b); }
NETSIFT_VECTOR inline Doubles multiply(Doubles a, Doubles b) { return _mm256_mul_pd(a, b); }
NETSIFT_VECTOR inline Doubles multiply_add(Doubles a, Doubles b, Doubles c) {
  return _mm256_fmadd_pd(a, b, c);
}
NETSIFT_VECTOR inline Doubles subtract(Doubles a, Doubles b) { return _mm256_sub_pd(a, b); }
NETSIFT_VECTOR inline Doubles smaller(Doubles a, Doubles b) { return _mm256_min_pd(a, b); }
NETSIFT_VECTOR inline Doubles larger(Doubles a, Doubles b) { return _mm256_max_pd(a, b); }
NETSIFT_VECTOR inline Doubles absolute(Doubles a) { return _mm256_andnot_pd(broadcast(-0.0), a); }
NETSIFT_VECTOR inline std::uint64_t exceeding(Doubles a, Doubles limit) {
  return static_cast<unsigned>(_mm256_movemask_pd(_mm256_cmp_pd(absolute(a), limit, _CMP_GT_OQ)));
}
NETSIFT_VECTOR inline double add_lanes(Doubles a) {
  const __m128d two = _mm_add_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
  return _mm_cvtsd_f64(_mm_add_sd(two, _mm_unpackhi_pd(two, two)));
}
NETSIFT_VECTOR inline Doubles add_lanes_of_each(const Doubles* a) {
  const Doubles low = _mm256_hadd_pd(a[0], a[1]), high = _mm256_hadd_pd(a[2], a[3]);
  return add(_mm256_permute2f128_pd(low, high, 0x21), _mm256_blend_pd(low, high, 0xc));
}

using Shorts = __m256i;
constexpr int kShorts = 16;

NETSIFT_VECTOR inline Shorts broadcast_short(std::int16_t x) { return _mm256_set1_epi16(x); }
NETSIFT_VECTOR inline Shorts load(const std::int16_t* x) {
  return _mm256_loadu_si256(reinterpret_cast<const Shorts*>(x));
}
NETSIFT_VECTOR inline void store(std::int16_t* x, Shorts a) {
  _mm256_storeu_si256(reinterpret_cast<Shorts*>(x), a);
}
NETSIFT_VECTOR inline Shorts add(Shorts a, Shorts b) { return _mm256_add_epi16(a, b); }
NETSIFT_VECTOR inline Shorts multiply_fractions(Shorts a, Shorts b) {
  return _mm256_mulhrs_epi16(a, b);
}
NETSIFT_VECTOR inline std::uint64_t exceeding_of_64(const std::int16_t* x, Shorts margin,
                                                    Shorts factor, const std::int16_t* bounds) {
  std::uint64_t within = 0;
  for (int first = 0; first < 64; first += 32) {
    Shorts halves[2];
    for (int h = 0; h < 2; ++h) {
      const Shorts size = add(_mm256_abs_epi16(load(x + first + 16 * h)), margin);
      const Shorts limit = multiply_fractions(factor, load(bounds + first + 16 * h));
      halves[h] = _mm256_cmpeq_epi16(_mm256_max_epu16(size, limit), limit);
    }
    const __m256i bytes = _mm256_permute4x64_epi64(_mm256_packs_epi16(halves[0], halves[1]), 0xd8);
    within |= std::uint64_t{static_cast<std::uint32_t>(_mm256_movemask_epi8(bytes))} << first;
  }
  return ~within;
}

#include "linalg/vector_kernels.hpp"
// These two build on it.
#include "linalg/vector_coarse.hpp"
#include "linalg/vector_solves.hpp"

using Integers = NETSIFT_INT32_LANES(__m256i);

NETSIFT_VECTOR inline void add_products(Integers& sum, Shorts rows, Shorts pair) {
  sum = Integers(_mm256_add_epi32(__m256i(sum), _mm256_madd_epi16(rows, pair)));
  NETSIFT_KEEP_IN_REGISTER(sum);
}

NETSIFT_VECTOR Index screen(const std::int16_t* panel, const float* bounds,
                            const ScreenBatch& batch, ScreenHit* hits) {
  const Index depth = batch.depth;
  Index n_hits = 0;
  for (std::int32_t first = 0; first < batch.count; first += kScreenProbes) {
    const std::int16_t* vectors = batch.vectors + first * 2 * depth;
    Integers sums[2 * kScreenProbes];
    NETSIFT_UNROLL
    for (int s = 0; s < 2 * kScreenProbes; ++s) sums[s] = Integers(_mm256_setzero_si256());
    for (Index k = 0; k < depth; ++k) {
      const Shorts low = load(panel + 2 * kScreenGenes * k);
      const Shorts high = load(panel + 2 * kScreenGenes * k + kShorts);
      NETSIFT_UNROLL
      for (int t = 0; t < kScreenProbes; ++t) {
        std::int32_t two;
        std::memcpy(&two, vectors + 2 * (t * depth + k), sizeof two);
        const __m256i pair = _mm256_set1_epi32(two);
        add_products(sums[2 * t], low, pair);
        add_products(sums[2 * t + 1], high, pair);
      }
    }
    std::uint64_t passed = 0;
    alignas(32) std::int32_t products[kScreenProbes * kScreenGenes];
    const __m256i margin = _mm256_set1_epi32(batch.margin);
    NETSIFT_UNROLL
    for (int s = 0; s < 2 * kScreenProbes; ++s) {
      const __m256i sum = __m256i(sums[s]);
      _mm256_store_si256(reinterpret_cast<__m256i*>(products) + s, sum);
      const __m256 size = _mm256_cvtepi32_ps(_mm256_add_epi32(_mm256_abs_epi32(sum), margin));
      const __m256 limit = _mm256_mul_ps(_mm256_set1_ps(batch.limits[first + s / 2]),
                                         _mm256_loadu_ps(bounds + s % 2 * 8));
      const int mask = _mm256_movemask_ps(_mm256_cmp_ps(size, limit, _CMP_GT_OQ));
      passed |= static_cast<std::uint64_t>(mask) << 8 * s;
    }
    for (; passed; passed &= passed - 1) {
      const int cell = lowest_bit(passed);
      hits[n_hits++] = {first + cell / 16, cell % 16, products[cell]};
    }
  }
  return n_hits;
}

// With kCount genes of the right panel. Six fill the registers.
template <int kCount>
NETSIFT_VECTOR inline void multiply_from(int first, Panel left, Panel right, Index depth,
                                         float* out, Index stride) {
  Integers sums[2 * kCount];
  NETSIFT_UNROLL
  for (int s = 0; s < 2 * kCount; ++s) sums[s] = Integers(_mm256_setzero_si256());
  for (Index k = 0; k < 2 * kScreenGenes * depth; k += 2 * kScreenGenes) {
    const Shorts low = load(left.entries + k), high = load(left.entries + k + kShorts);
    NETSIFT_UNROLL
    for (int t = 0; t < kCount; ++t) {
      std::int32_t two;
      std::memcpy(&two, right.entries + k + 2 * (first + t), sizeof two);
      const __m256i pair = _mm256_set1_epi32(two);
      add_products(sums[2 * t], low, pair);
      add_products(sums[2 * t + 1], high, pair);
    }
  }
  NETSIFT_UNROLL
  for (int s = 0; s < 2 * kCount; ++s) {
    float* own = out + (first + s / 2) * stride + s % 2 * 8;
    const __m256 scaled = _mm256_mul_ps(_mm256_cvtepi32_ps(__m256i(sums[s])),
                                        _mm256_loadu_ps(left.units + s % 2 * 8));
    _mm256_storeu_ps(own, _mm256_fmadd_ps(scaled, _mm256_set1_ps(right.units[first + s / 2]),
                                          _mm256_loadu_ps(own)));
  }
}

NETSIFT_VECTOR void multiply_panels(Panel left, Panel right, Index depth, float* out,
                                    Index stride) {
  multiply_from<6>(0, left, right, depth, out, stride);
  multiply_from<5>(6, left, right, depth, out, stride);
  multiply_from<5>(11, left, right, depth, out, stride);
}

}  // namespace

const Kernels* avx2_kernels() {
  static const Kernels table{
      "avx2",         dot,         axpy,        combine,        project,
      project_some,   solve_lower, solve_upper, find_exceeding, combine_coarse,
      mark_exceeding, screen,      shrink,      distance,       multiply_panels};
  return x86_features().avx2 ? &table : nullptr;
}

}  // namespace netsift

#else

const netsift::Kernels* netsift::avx2_kernels() { return nullptr; }

#endif
