// The BLAS and LAPACK routines that the core may call. Eigen stands in for any that is null.
#pragma once

namespace netsift {

// Each entry has the Fortran calling convention.
struct LapackTable {
  using Routine = void (*)();

  bool wide_integers = false;  // 64-bit rather than 32-bit
  Routine dgemm = nullptr;
  Routine dsyrk = nullptr;
  Routine dpotrf = nullptr;
  Routine dpotri = nullptr;
  Routine dsyevd = nullptr;
  Routine sgemm = nullptr;
  Routine ssyrk = nullptr;
};

// Not thread-safe: call it before any solver runs. The routines are called from several threads at
// once, so the library behind them should be limited to one thread of its own.
void set_lapack(const LapackTable& table);

}  // namespace netsift
