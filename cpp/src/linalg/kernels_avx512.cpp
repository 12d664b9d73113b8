// Only three kernels gain from AVX-512. The others wait for memory or work on short vectors, and
// would lose more to the lower clock than they gained.
#include "linalg/kernels.hpp"
#include "linalg/x86.hpp"

#ifdef NETSIFT_X86

#if defined(__GNUC__) && !defined(__clang__)  // GCC 12 takes fright at its own intrinsics
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>

#include <cmath>
#include <cstring>

#include "linalg/bits.hpp"

#define NETSIFT_VECTOR NETSIFT_TARGET("avx512f,avx512bw,fma,bmi,popcnt")

namespace netsift {
namespace {

using Doubles = __m512d;
constexpr int kLanes = 8;

inline __mmask8 first_lanes(Index count) { return static_cast<__mmask8>((1u << count) - 1); }
NETSIFT_VECTOR inline Doubles broadcast(double x) { return _mm512_set1_pd(x); }
NETSIFT_VECTOR inline Doubles load(const double* x) { return _mm512_loadu_pd(x); }
NETSIFT_VECTOR inline void store(double* x, Doubles a) { _mm512_storeu_pd(x, a); }
NETSIFT_VECTOR inline Doubles load_first(const double* x, Index count) {
  return _mm512_maskz_loadu_pd(first_lanes(count), x);
}
NETSIFT_VECTOR inline void store_first(double* x, Index count, Doubles a) {
  _mm512_mask_storeu_pd(x, first_lanes(count), a);
}
NETSIFT_VECTOR inline Doubles add(Doubles a, Doubles b) { return _mm512_add_pd(a, b); }
NETSIFT_VECTOR inline Doubles multiply(Doubles a, Doubles b) { return _mm512_mul_pd(a, b); }
NETSIFT_VECTOR inline Doubles multiply_add(Doubles a, Doubles b, Doubles c) {
  return _mm512_fmadd_pd(a, b, c);
}
NETSIFT_VECTOR inline Doubles subtract(Doubles a, Doubles b) { return _mm512_sub_pd(a, b); }
NETSIFT_VECTOR inline Doubles smaller(Doubles a, Doubles b) { return _mm512_min_pd(a, b); }
NETSIFT_VECTOR inline Doubles larger(Doubles a, Doubles b) { return _mm512_max_pd(a, b); }
NETSIFT_VECTOR inline Doubles absolute(Doubles a) { return _mm512_abs_pd(a); }
NETSIFT_VECTOR inline std::uint64_t exceeding(Doubles a, Doubles limit) {
  return _mm512_cmp_pd_mask(absolute(a), limit, _CMP_GT_OQ);
}
NETSIFT_VECTOR inline double add_lanes(Doubles a) { return _mm512_reduce_add_pd(a); }
NETSIFT_VECTOR inline Doubles add_neighbours(Doubles a, Doubles b) {
  return add(_mm512_shuffle_pd(a, b, 0x55), _mm512_mask_blend_pd(0xaa, a, b));
}
NETSIFT_VECTOR inline Doubles add_quarters(Doubles a, Doubles b) {
  return add(_mm512_shuffle_f64x2(a, b, 0x88), _mm512_shuffle_f64x2(a, b, 0xdd));
}
NETSIFT_VECTOR inline Doubles add_lanes_of_each(const Doubles* a) {
  return add_quarters(add_quarters(add_neighbours(a[0], a[1]), add_neighbours(a[2], a[3])),
                      add_quarters(add_neighbours(a[4], a[5]), add_neighbours(a[6], a[7])));
}

#include "linalg/vector_kernels.hpp"

using Integers = NETSIFT_INT32_LANES(__m512i);

// The vectors from `first` on, kVectors at a time.
template <int kVectors>
NETSIFT_VECTOR inline ScreenHit* screen_from(std::int32_t& first, const std::int16_t* panel,
                                             const float* bounds, const ScreenBatch& batch,
                                             ScreenHit* hits) {
  const Index depth = batch.depth;
  for (; first + kVectors <= batch.count; first += kVectors) {
    const std::int16_t* vectors = batch.vectors + first * 2 * depth;
    Integers sums[kVectors];
    NETSIFT_UNROLL
    for (int t = 0; t < kVectors; ++t) sums[t] = Integers(_mm512_setzero_si512());
    for (Index k = 0; k < depth; ++k) {
      const __m512i rows = _mm512_loadu_si512(panel + 2 * kScreenGenes * k);
      NETSIFT_UNROLL
      for (int t = 0; t < kVectors; ++t) {
        std::int32_t two;
        std::memcpy(&two, vectors + 2 * (t * depth + k), sizeof two);
        const __m512i products = _mm512_madd_epi16(rows, _mm512_set1_epi32(two));
        sums[t] = Integers(_mm512_add_epi32(__m512i(sums[t]), products));
        NETSIFT_KEEP_IN_REGISTER(sums[t]);
      }
    }
    NETSIFT_UNROLL
    for (int t = 0; t < kVectors; ++t) {
      const __m512i sizes =
          _mm512_add_epi32(_mm512_abs_epi32(__m512i(sums[t])), _mm512_set1_epi32(batch.margin));
      const __m512 limits =
          _mm512_mul_ps(_mm512_set1_ps(batch.limits[first + t]), _mm512_loadu_ps(bounds));
      unsigned passed = _mm512_cmp_ps_mask(_mm512_cvtepi32_ps(sizes), limits, _CMP_GT_OQ);
      if (!passed) continue;
      std::int32_t products[kScreenGenes];
      _mm512_storeu_si512(products, __m512i(sums[t]));
      for (; passed; passed &= passed - 1) {
        const int lane = lowest_bit(passed);
        *hits++ = {first + t, lane, products[lane]};
      }
    }
  }
  return hits;
}

NETSIFT_VECTOR Index screen(const std::int16_t* panel, const float* bounds,
                            const ScreenBatch& batch, ScreenHit* hits) {
  std::int32_t first = 0;
  ScreenHit* end = screen_from<8>(first, panel, bounds, batch, hits);
  return screen_from<kScreenProbes>(first, panel, bounds, batch, end) - hits;
}

NETSIFT_VECTOR void multiply_panels(Panel left, Panel right, Index depth, float* out,
                                    Index stride) {
  Integers sums[kScreenGenes];
  NETSIFT_UNROLL
  for (int t = 0; t < kScreenGenes; ++t) sums[t] = Integers(_mm512_setzero_si512());
  for (Index k = 0; k < 2 * kScreenGenes * depth; k += 2 * kScreenGenes) {
    const __m512i rows = _mm512_loadu_si512(left.entries + k);
    NETSIFT_UNROLL
    for (int t = 0; t < kScreenGenes; ++t) {
      std::int32_t two;
      std::memcpy(&two, right.entries + k + 2 * t, sizeof two);
      const __m512i products = _mm512_madd_epi16(rows, _mm512_set1_epi32(two));
      sums[t] = Integers(_mm512_add_epi32(__m512i(sums[t]), products));
      NETSIFT_KEEP_IN_REGISTER(sums[t]);
    }
  }
  NETSIFT_UNROLL
  for (int t = 0; t < kScreenGenes; ++t) {
    float* own = out + t * stride;
    const __m512 scaled =
        _mm512_mul_ps(_mm512_cvtepi32_ps(__m512i(sums[t])), _mm512_loadu_ps(left.units));
    _mm512_storeu_ps(own,
                     _mm512_fmadd_ps(scaled, _mm512_set1_ps(right.units[t]), _mm512_loadu_ps(own)));
  }
}

}  // namespace

const Kernels* avx512_kernels() {
  if (!x86_features().avx512) return nullptr;
  static const Kernels table = [] {
    Kernels wider = *avx2_kernels();
    wider.name = "avx512";
    wider.screen = screen;
    wider.shrink = shrink;
    wider.multiply_panels = multiply_panels;
    return wider;
  }();
  return &table;
}

}  // namespace netsift

#else

const netsift::Kernels* netsift::avx512_kernels() { return nullptr; }

#endif
