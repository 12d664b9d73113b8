#include "linalg/x86.hpp"

#ifdef NETSIFT_X86

#include <immintrin.h>

#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

namespace netsift {
namespace {

struct Leaf {
  unsigned eax, ebx, ecx, edx;
};

Leaf identify(int number) {
#ifdef _MSC_VER
  int words[4];
  __cpuidex(words, number, 0);
  return {unsigned(words[0]), unsigned(words[1]), unsigned(words[2]), unsigned(words[3])};
#else
  Leaf leaf;
  __cpuid_count(number, 0, leaf.eax, leaf.ebx, leaf.ecx, leaf.edx);
  return leaf;
#endif
}

NETSIFT_TARGET("xsave") unsigned saved_registers() { return static_cast<unsigned>(_xgetbv(0)); }

bool has(unsigned word, unsigned bits) { return (word & bits) == bits; }

}  // namespace

X86Features x86_features() {
  constexpr unsigned kFma = 1u << 12, kPopcnt = 1u << 23, kOsxsave = 1u << 27, kAvx = 1u << 28;
  constexpr unsigned kBmi1 = 1u << 3, kAvx2 = 1u << 5, kAvx512F = 1u << 16, kAvx512Bw = 1u << 30;
  constexpr unsigned kYmmState = 0x06, kZmmState = 0xe6;
  if (identify(0).eax < 7 || !has(identify(1).ecx, kFma | kPopcnt | kOsxsave | kAvx)) return {};
  const unsigned extended = identify(7).ebx, saved = saved_registers();
  const bool avx2 = has(extended, kAvx2 | kBmi1) && has(saved, kYmmState);
  return {avx2, avx2 && has(extended, kAvx512F | kAvx512Bw) && has(saved, kZmmState)};
}

}  // namespace netsift

#else

netsift::X86Features netsift::x86_features() { return {}; }

#endif
