// Calls into the LAPACK table.
#pragma once

#include <cstdint>

#include "netsift/lapack.hpp"
#include "netsift/types.hpp"

namespace netsift {

const LapackTable& lapack();

// Fortran takes every argument by address, so one signature serves all routines and both integer
// widths. Arguments of type Index become integers of the table's width.
class FortranArgument {
 public:
  explicit FortranArgument(Index value) {
    if (lapack().wide_integers) {
      storage_.wide = value;
    } else {
      storage_.narrow = static_cast<std::int32_t>(value);
    }
  }
  explicit FortranArgument(double value) { storage_.real = value; }
  explicit FortranArgument(float value) { storage_.single = value; }
  explicit FortranArgument(const void* pointer) : pointer_(pointer) {}

  const void* address() const { return pointer_ ? pointer_ : &storage_; }

 private:
  const void* pointer_ = nullptr;
  union {
    std::int32_t narrow;
    std::int64_t wide;
    double real;
    float single;
  } storage_{};
};

template <class>
using Address = const void*;

template <class... Arguments>
void call(LapackTable::Routine routine, Arguments... arguments) {
  reinterpret_cast<void (*)(Address<Arguments>...)>(routine)(
      FortranArgument(arguments).address()...);
}

// For a routine whose last argument is LAPACK's `info`, which reads as zero in either width.
template <class... Arguments>
bool succeeds(LapackTable::Routine routine, Arguments... arguments) {
  std::int64_t info = 0;
  call(routine, arguments..., &info);
  return info == 0;
}

}  // namespace netsift
