// What the x86-64 kernels need from the compiler and the processor.
//
// No file has a vector flag of its own, so no inline function that it shares with the rest of the
// binary can be compiled for wider vectors by accident. GCC and clang are told function by
// function; MSVC takes any intrinsic anywhere.
#pragma once

#if defined(__x86_64__) && defined(__GNUC__)
#define NETSIFT_X86
#define NETSIFT_TARGET(features) __attribute__((target(features)))
// Without these two, GCC copies sums of 32-bit integers about in their innermost loop.
#define NETSIFT_INT32_LANES(type) std::int32_t __attribute__((vector_size(sizeof(type))))
#define NETSIFT_KEEP_IN_REGISTER(vector) asm("" : "+v"(vector))
#elif defined(_M_X64) && !defined(_M_ARM64EC) && !defined(__clang__)
#define NETSIFT_X86
#define NETSIFT_TARGET(features)
#define NETSIFT_INT32_LANES(type) type
#define NETSIFT_KEEP_IN_REGISTER(vector)
#endif

namespace netsift {

// Each is true if the processor has the instructions and the system saves their registers.
struct X86Features {
  bool avx2 = false;    // with FMA and BMI1
  bool avx512 = false;  // F and BW
};

X86Features x86_features();

}  // namespace netsift
