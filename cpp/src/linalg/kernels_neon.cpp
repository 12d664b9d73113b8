// Every 64-bit ARM processor has NEON, so nothing here needs a flag or a check at run time.
#include "linalg/kernels.hpp"

#if defined(__aarch64__) && defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)

#include <arm_neon.h>

#include <cmath>
#include <cstring>

#include "linalg/bits.hpp"

#define NETSIFT_VECTOR

namespace netsift {
namespace {

// In pairs, the 32 registers hold as much as AVX2's 16, so the same blocking suits both.
struct Doubles {
  float64x2_t low, high;
};
constexpr int kLanes = 4;

inline Doubles broadcast(double x) { return {vdupq_n_f64(x), vdupq_n_f64(x)}; }
inline Doubles from_four(double a, double b, double c, double d) {
  return {vsetq_lane_f64(b, vdupq_n_f64(a), 1), vsetq_lane_f64(d, vdupq_n_f64(c), 1)};
}
inline Doubles load(const double* x) { return {vld1q_f64(x), vld1q_f64(x + 2)}; }
inline void store(double* x, Doubles a) {
  vst1q_f64(x, a.low);
  vst1q_f64(x + 2, a.high);
}
inline Doubles load_first(const double* x, Index count) {
  return from_four(x[0], count > 1 ? x[1] : 0, count > 2 ? x[2] : 0, count > 3 ? x[3] : 0);
}
inline void store_first(double* x, Index count, Doubles a) {
  x[0] = vgetq_lane_f64(a.low, 0);
  if (count > 1) x[1] = vgetq_lane_f64(a.low, 1);
  if (count > 2) x[2] = vgetq_lane_f64(a.high, 0);
  if (count > 3) x[3] = vgetq_lane_f64(a.high, 1);
}
inline Doubles add(Doubles a, Doubles b) {
  return {vaddq_f64(a.low, b.low), vaddq_f64(a.high, b.high)};
}
inline Doubles multiply(Doubles a, Doubles b) {
  return {vmulq_f64(a.low, b.low), vmulq_f64(a.high, b.high)};
}
inline Doubles multiply_add(Doubles a, Doubles b, Doubles c) {
  return {vfmaq_f64(c.low, a.low, b.low), vfmaq_f64(c.high, a.high, b.high)};
}
inline Doubles subtract(Doubles a, Doubles b) {
  return {vsubq_f64(a.low, b.low), vsubq_f64(a.high, b.high)};
}
inline Doubles smaller(Doubles a, Doubles b) {
  return {vminq_f64(a.low, b.low), vminq_f64(a.high, b.high)};
}
inline Doubles larger(Doubles a, Doubles b) {
  return {vmaxq_f64(a.low, b.low), vmaxq_f64(a.high, b.high)};
}
inline Doubles absolute(Doubles a) { return {vabsq_f64(a.low), vabsq_f64(a.high)}; }
// One bit for each lane that a comparison has filled.
inline std::uint64_t to_bits(uint32x4_t lanes) {
  static constexpr std::uint32_t kBits[] = {1, 2, 4, 8};
  return vaddvq_u32(vandq_u32(lanes, vld1q_u32(kBits)));
}
inline std::uint64_t exceeding(Doubles a, Doubles limit) {
  return to_bits(vcombine_u32(vmovn_u64(vcgtq_f64(vabsq_f64(a.low), limit.low)),
                              vmovn_u64(vcgtq_f64(vabsq_f64(a.high), limit.high))));
}
inline float64x2_t add_halves(Doubles a) { return vaddq_f64(a.low, a.high); }
inline double add_lanes(Doubles a) { return vaddvq_f64(add_halves(a)); }
inline Doubles add_lanes_of_each(const Doubles* a) {
  return {vpaddq_f64(add_halves(a[0]), add_halves(a[1])),
          vpaddq_f64(add_halves(a[2]), add_halves(a[3]))};
}

using Shorts = int16x8_t;
constexpr int kShorts = 8;

inline Shorts broadcast_short(std::int16_t x) { return vdupq_n_s16(x); }
inline Shorts load(const std::int16_t* x) { return vld1q_s16(x); }
inline void store(std::int16_t* x, Shorts a) { vst1q_s16(x, a); }
inline Shorts add(Shorts a, Shorts b) { return vaddq_s16(a, b); }
inline Shorts multiply_fractions(Shorts a, Shorts b) { return vqrdmulhq_s16(a, b); }
inline std::uint64_t exceeding_of_64(const std::int16_t* x, Shorts margin, Shorts factor,
                                     const std::int16_t* bounds) {
  const auto compare = [&](int first) {
    const Shorts size = add(vabsq_s16(load(x + first)), margin);
    const Shorts limit = multiply_fractions(factor, load(bounds + first));
    return vmovn_u16(vcgtq_u16(vreinterpretq_u16_s16(size), vreinterpretq_u16_s16(limit)));
  };
  const uint8x16_t places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  const auto sixteen = [&](int first) {
    return vandq_u8(vcombine_u8(compare(first), compare(first + 8)), places);
  };
  // Three rounds of adding neighbours gather each eight lanes' bits in one byte.
  const uint8x16_t fours =
      vpaddq_u8(vpaddq_u8(sixteen(0), sixteen(16)), vpaddq_u8(sixteen(32), sixteen(48)));
  return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

#include "linalg/vector_kernels.hpp"
// These two build on it.
#include "linalg/vector_coarse.hpp"
#include "linalg/vector_solves.hpp"

// Adds the products of eight genes' two rows with `pair`, to two sums of four genes each.
inline void add_products(int32x4_t* sums, int16x8x2_t rows, int16x4_t pair) {
  sums[0] = vmlal_lane_s16(sums[0], vget_low_s16(rows.val[0]), pair, 0);
  sums[1] = vmlal_high_lane_s16(sums[1], rows.val[0], pair, 0);
  sums[0] = vmlal_lane_s16(sums[0], vget_low_s16(rows.val[1]), pair, 1);
  sums[1] = vmlal_high_lane_s16(sums[1], rows.val[1], pair, 1);
}

Index screen(const std::int16_t* panel, const float* bounds, const ScreenBatch& batch,
             ScreenHit* hits) {
  const Index depth = batch.depth;
  Index n_hits = 0;
  for (std::int32_t first = 0; first < batch.count; first += kScreenProbes) {
    const std::int16_t* vectors = batch.vectors + first * 2 * depth;
    int32x4_t sums[4 * kScreenProbes];
    NETSIFT_UNROLL
    for (int s = 0; s < 4 * kScreenProbes; ++s) sums[s] = vdupq_n_s32(0);
    for (Index k = 0; k < depth; ++k) {
      const int16x8x2_t low = vld2q_s16(panel + 2 * kScreenGenes * k);
      const int16x8x2_t high = vld2q_s16(panel + 2 * kScreenGenes * k + kScreenGenes);
      NETSIFT_UNROLL
      for (int t = 0; t < kScreenProbes; ++t) {
        std::int32_t two;
        std::memcpy(&two, vectors + 2 * (t * depth + k), sizeof two);
        const int16x4_t pair = vreinterpret_s16_s32(vdup_n_s32(two));
        add_products(sums + 4 * t, low, pair);
        add_products(sums + 4 * t + 2, high, pair);
      }
    }
    std::uint64_t passed = 0;
    std::int32_t products[kScreenProbes * kScreenGenes];
    NETSIFT_UNROLL
    for (int s = 0; s < 4 * kScreenProbes; ++s) {
      vst1q_s32(products + 4 * s, sums[s]);
      const int32x4_t size = vaddq_s32(vabsq_s32(sums[s]), vdupq_n_s32(batch.margin));
      const float32x4_t limit =
          vmulq_n_f32(vld1q_f32(bounds + s % 4 * 4), batch.limits[first + s / 4]);
      passed |= to_bits(vcgtq_f32(vcvtq_f32_s32(size), limit)) << 4 * s;
    }
    for (; passed; passed &= passed - 1) {
      const int cell = lowest_bit(passed);
      hits[n_hits++] = {first + cell / 16, cell % 16, products[cell]};
    }
  }
  return n_hits;
}

}  // namespace

const Kernels* neon_kernels() {
  static const Kernels table{
      "neon",         dot,         axpy,        combine,        project,
      project_some,   solve_lower, solve_upper, find_exceeding, combine_coarse,
      mark_exceeding, screen,      shrink,      distance,       nullptr};
  return &table;
}

}  // namespace netsift

#else

const netsift::Kernels* netsift::neon_kernels() { return nullptr; }

#endif
