// The set bits of a word, which is how vector comparisons report.
#pragma once

#include <bitset>

#include "netsift/types.hpp"

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace netsift {

// `bits` is not zero.
inline int lowest_bit(std::uint64_t bits) {
#ifdef _MSC_VER
  unsigned long place;
  _BitScanForward64(&place, bits);
  return static_cast<int>(place);
#else
  return __builtin_ctzll(bits);
#endif
}

inline Index count_bits(std::uint64_t bits) {
  return static_cast<Index>(std::bitset<64>(bits).count());
}

// Writes first + place for each, and returns the new end of the list.
inline Gene* list_bits(std::uint64_t bits, Index first, Gene* list) {
  for (; bits; bits &= bits - 1) *list++ = static_cast<Gene>(first + lowest_bit(bits));
  return list;
}

}  // namespace netsift
