#include "system_lapack.hpp"

#ifdef NETSIFT_HAS_LAPACK

#include <cstddef>

// Fortran also takes the length of each character argument, after all the others.
using In = const void*;
using Length = std::size_t;
extern "C" {
void dgemm_(In, In, In, In, In, In, In, In, In, In, In, In, In, Length, Length);
void dsyrk_(In, In, In, In, In, In, In, In, In, In, Length, Length);
void dpotrf_(In, In, In, In, In, Length);
void dpotri_(In, In, In, In, In, Length);
void dsyevd_(In, In, In, In, In, In, In, In, In, In, In, Length, Length);
void sgemm_(In, In, In, In, In, In, In, In, In, In, In, In, In, Length, Length);
void ssyrk_(In, In, In, In, In, In, In, In, In, In, Length, Length);
}

namespace netsift::capi {
namespace {

template <auto kRoutine, Length... kLengths>
struct WithLengths {
  template <class... Arguments>
  static void call(Arguments... arguments) {
    kRoutine(arguments..., kLengths...);
  }
};

template <class... Arguments>
LapackTable::Routine erased(void (*routine)(Arguments...)) {
  return reinterpret_cast<LapackTable::Routine>(routine);
}

}  // namespace

LapackTable system_lapack() {
  return {
      false,
      erased(WithLengths<dgemm_, 1, 1>::call<In, In, In, In, In, In, In, In, In, In, In, In, In>),
      erased(WithLengths<dsyrk_, 1, 1>::call<In, In, In, In, In, In, In, In, In, In>),
      erased(WithLengths<dpotrf_, 1>::call<In, In, In, In, In>),
      erased(WithLengths<dpotri_, 1>::call<In, In, In, In, In>),
      erased(WithLengths<dsyevd_, 1, 1>::call<In, In, In, In, In, In, In, In, In, In, In>),
      erased(WithLengths<sgemm_, 1, 1>::call<In, In, In, In, In, In, In, In, In, In, In, In, In>),
      erased(WithLengths<ssyrk_, 1, 1>::call<In, In, In, In, In, In, In, In, In, In>)};
}

}  // namespace netsift::capi

#else

netsift::LapackTable netsift::capi::system_lapack() { return {}; }

#endif
