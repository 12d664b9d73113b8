// Random numbers that are the same on every platform, which those of <random> are not.
#pragma once

#include <cstdint>
#include <utility>

namespace netsift {

// The output function of SplitMix64: a bijection that scrambles all 64 bits.
inline std::uint64_t mix(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31);
}

// The top 53 bits as a number in [0, 1).
inline double unit_interval(std::uint64_t bits) {
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

// Keyed by (seed, stream), so that a task's draws do not depend on the thread that runs it.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::uint64_t stream)
      : state_(mix(mix(seed + kIncrement) + stream)) {}

  std::uint64_t next() { return mix(state_ += kIncrement); }

  // Uniform on 0 .. bound - 1. Rejecting the short last cycle removes the modulo bias.
  std::uint64_t below(std::uint64_t bound) {
    for (;;) {
      const std::uint64_t bits = next();
      // The cycle is shorter than `bound`, so its own division is hardly ever needed.
      if (bits >= bound || bits >= (0 - bound) % bound) return bits % bound;
    }
  }

  // Fisher and Yates's, of `count` items that lie `stride` apart.
  template <class T, class Count>
  void shuffle(T* items, Count count, Count stride = 1) {
    for (Count last = count - 1; last > 0; --last) {
      const auto pick = static_cast<Count>(below(static_cast<std::uint64_t>(last + 1)));
      std::swap(items[last * stride], items[pick * stride]);
    }
  }

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15ULL;
  std::uint64_t state_;
};

}  // namespace netsift
