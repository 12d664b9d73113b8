// The coarse kernels. Included after vector_kernels.hpp, and like it; it also needs these:
//
//   Shorts, kShorts   broadcast_short, load, store, add, multiply_fractions, exceeding_of_64

NETSIFT_VECTOR inline void combine_coarse(const CoarseTerms& terms, std::int16_t* out, Index n) {
  constexpr int kVectors = kCoarseRun / kShorts;
  for (Index i = 0; i < n; i += kCoarseRun) {
    Shorts sums[kVectors];
    NETSIFT_UNROLL
    for (int v = 0; v < kVectors; ++v) sums[v] = broadcast_short(0);
    for (Index k = 0; k < terms.count; ++k) {
      const Shorts weight = broadcast_short(terms.weights[k]);
      const std::int16_t* column = terms.matrix + terms.columns[k] * terms.stride + i;
#ifdef __GNUC__
      asm("" : "+r"(column));  // or each load below is indexed, which is dearer on Intel
#endif
      NETSIFT_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        sums[v] = add(sums[v], multiply_fractions(weight, load(column + kShorts * v)));
      }
    }
    NETSIFT_UNROLL
    for (int v = 0; v < kVectors; ++v) store(out + i + kShorts * v, sums[v]);
  }
}

NETSIFT_VECTOR inline Index mark_exceeding(const std::int16_t* x, std::int16_t margin,
                                           std::int16_t factor, const std::int16_t* bounds, Index n,
                                           std::uint64_t* marks) {
  const Shorts margins = broadcast_short(margin), factors = broadcast_short(factor);
  Index count = 0;
  for (Index i = 0; i < n; i += 64) {
    marks[i / 64] = exceeding_of_64(x + i, margins, factors, bounds + i);
    count += count_bits(marks[i / 64]);
  }
  return count;
}
