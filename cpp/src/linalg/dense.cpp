#include "linalg/dense.hpp"

#include <Eigen/Core>

#include "netsift/lapack.hpp"

namespace netsift {
namespace {

LapackTable lapack;

// Fortran takes every argument by address, so one signature serves all routines and both integer
// widths. Arguments of type Index become integers of the table's width.
class FortranArgument {
 public:
  explicit FortranArgument(Index value) {
    if (lapack.wide_integers) {
      storage_.wide = value;
    } else {
      storage_.narrow = static_cast<std::int32_t>(value);
    }
  }
  explicit FortranArgument(double value) { storage_.real = value; }
  explicit FortranArgument(const void* pointer) : pointer_(pointer) {}

  const void* address() const { return pointer_ ? pointer_ : &storage_; }

 private:
  const void* pointer_ = nullptr;
  union {
    std::int32_t narrow;
    std::int64_t wide;
    double real;
  } storage_{};
};

template <class>
using Address = const void*;

template <class... Arguments>
void call(LapackTable::Routine routine, Arguments... arguments) {
  reinterpret_cast<void (*)(Address<Arguments>...)>(routine)(
      FortranArgument(arguments).address()...);
}

using Input = Eigen::Map<const Eigen::MatrixXd>;
using Output = Eigen::Map<Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>;

Input input(MatrixView view) { return {view.data, view.rows, view.cols}; }

}  // namespace

void set_lapack(const LapackTable& table) { lapack = table; }

void cross_product(MatrixView a, MatrixView b, double* out, Index stride) {
  if (lapack.dgemm) {
    call(lapack.dgemm, "T", "N", a.cols, b.cols, a.rows, 1.0, a.data, a.rows, b.data, b.rows, 0.0,
         out, stride);
    return;
  }
  Output(out, a.cols, b.cols, Eigen::OuterStride<>(stride)).noalias() =
      input(a).transpose() * input(b);
}

void lower_self_product(MatrixView a, double* out, Index stride) {
  if (lapack.dsyrk) {
    call(lapack.dsyrk, "L", "T", a.cols, a.rows, 1.0, a.data, a.rows, 0.0, out, stride);
    return;
  }
  Output(out, a.cols, a.cols, Eigen::OuterStride<>(stride)).triangularView<Eigen::Lower>() =
      input(a).transpose() * input(a);
}

}  // namespace netsift
