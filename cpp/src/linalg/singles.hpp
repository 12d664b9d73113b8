// Algebra in single precision, for sums over many samples. It takes half the time of double.
#pragma once

#include <numeric>

#include "linalg/x86.hpp"
#include "netsift/types.hpp"

namespace netsift {

// out = a'b and out = a b. Both are contiguous.
void cross_product(SinglesView a, SinglesView b, float* out);
void product(SinglesView a, SinglesView b, float* out);

// out += a'b. Columns of `out` lie `stride` apart.
void add_cross_product(SinglesView a, SinglesView b, float* out, Index stride);

// The same for the upper triangle of a'a.
void add_upper_self_product(SinglesView a, float* out, Index stride);

#if defined(NETSIFT_X86) && defined(__GNUC__)

bool uses_avx2();

template <class Loop>
NETSIFT_TARGET("avx2,fma")
__attribute__((flatten)) auto with_avx2(Loop& loop) {
  return loop();
}

// Runs plain loops that the compiler can vectorise, with the vectors of this processor.
template <class Loop>
auto vectorized(Loop&& loop) {
  return uses_avx2() ? with_avx2(loop) : loop();
}

#else

template <class Loop>
auto vectorized(Loop&& loop) {
  return loop();
}

#endif

// Of term(first) .. term(last - 1): in lanes, and in runs that single precision adds up well.
template <class Term>
double sum_of(Index first, Index last, Term term) {
  return vectorized([=] {
    constexpr Index kLanes = 32, kRun = 64 * kLanes;
    double sum = 0;
    Index c = first;
    while (c + kLanes <= last) {
      float lanes[kLanes] = {};
      for (const Index end = std::min(c + kRun, last); c + kLanes <= end; c += kLanes) {
        for (Index lane = 0; lane < kLanes; ++lane) lanes[lane] += term(c + lane);
      }
      for (Index lane = 0; lane < 16; ++lane) lanes[lane] += lanes[lane + 16];
      for (Index lane = 0; lane < 8; ++lane) lanes[lane] += lanes[lane + 8];
      sum += std::accumulate(lanes, lanes + 8, 0.0f);
    }
    float rest = 0;
    for (; c < last; ++c) rest += term(c);
    return sum + rest;
  });
}

inline double dot(const float* a, const float* b, Index n) {
  return sum_of(0, n, [=](Index c) { return a[c] * b[c]; });
}

// y += a x
inline void add_multiple(float a, const float* x, float* y, Index n) {
  vectorized([=] {
    for (Index c = 0; c < n; ++c) y[c] += a * x[c];
  });
}

}  // namespace netsift
