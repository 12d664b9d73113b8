// Only the screen gains from AVX-512: the other kernels wait for memory, or work on short vectors.
// As in the AVX2 file, only the marked functions use the wider instructions.
#include "linalg/kernels.hpp"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#include <cstring>

#define NETSIFT_AVX512 __attribute__((target("avx512f,avx512bw")))

namespace netsift {
namespace {

using Integers = std::int32_t __attribute__((vector_size(64)));
using Floats = float __attribute__((vector_size(64)));

// The vectors from `first` on, kVectors at a time.
template <int kVectors>
NETSIFT_AVX512 inline ScreenHit* screen_from(std::int32_t& first, const std::int16_t* panel,
                                             const float* bounds, const ScreenBatch& batch,
                                             ScreenHit* hits) {
  const Index depth = batch.depth;
  for (; first + kVectors <= batch.count; first += kVectors) {
    const std::int16_t* vectors = batch.vectors + first * 2 * depth;
    Integers sums[kVectors];
#pragma GCC unroll 8
    for (int t = 0; t < kVectors; ++t) sums[t] = Integers{};
    for (Index k = 0; k < depth; ++k) {
      const __m512i rows = _mm512_loadu_si512(panel + 2 * kScreenGenes * k);
#pragma GCC unroll 8  // early enough for the sums to stay in registers
      for (int t = 0; t < kVectors; ++t) {
        std::int32_t two;
        std::memcpy(&two, vectors + 2 * (t * depth + k), sizeof two);
        sums[t] += Integers(_mm512_madd_epi16(rows, _mm512_set1_epi32(two)));
        asm("" : "+v"(sums[t]));  // or GCC copies the sums about
      }
    }
#pragma GCC unroll 8
    for (int t = 0; t < kVectors; ++t) {
      const Integers products = sums[t];
      const Integers sizes = (products < 0 ? -products : products) + batch.margin;
      unsigned passed =
          _mm512_cmp_ps_mask(__builtin_convertvector(sizes, Floats),
                             batch.limits[first + t] * _mm512_loadu_ps(bounds), _CMP_GT_OQ);
      for (; passed; passed &= passed - 1) {
        const int lane = __builtin_ctz(passed);
        *hits++ = {first + t, lane, products[lane]};
      }
    }
  }
  return hits;
}

NETSIFT_AVX512 Index screen(const std::int16_t* panel, const float* bounds,
                            const ScreenBatch& batch, ScreenHit* hits) {
  std::int32_t first = 0;
  ScreenHit* end = screen_from<8>(first, panel, bounds, batch, hits);
  return screen_from<kScreenProbes>(first, panel, bounds, batch, end) - hits;
}

}  // namespace

const Kernels* avx512_kernels() {
  if (!avx2_kernels() || !__builtin_cpu_supports("avx512bw")) return nullptr;
  static const Kernels table = [] {
    Kernels wider = *avx2_kernels();
    wider.name = "avx512";
    wider.screen = screen;
    return wider;
  }();
  return &table;
}

}  // namespace netsift

#else

const netsift::Kernels* netsift::avx512_kernels() { return nullptr; }

#endif
