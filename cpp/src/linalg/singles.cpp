#include "linalg/singles.hpp"

#include <Eigen/Core>

#include "linalg/fortran.hpp"
#include "linalg/kernels.hpp"

namespace netsift {
namespace {

using Strided = Eigen::OuterStride<>;

auto singles_in(SinglesView view) {
  return Eigen::Map<const Eigen::MatrixXf, Eigen::Unaligned, Strided>(
      view.data, view.rows, view.cols, Strided(view.stride));
}

auto singles_out(float* data, Index rows, Index cols, Index stride) {
  return Eigen::Map<Eigen::MatrixXf, Eigen::Unaligned, Strided>(data, rows, cols, Strided(stride));
}

}  // namespace

void cross_product(SinglesView a, SinglesView b, float* out) {
  std::fill_n(out, a.cols * b.cols, 0.0f);
  add_cross_product(a, b, out, a.cols);
}

void product(SinglesView a, SinglesView b, float* out) {
  if (lapack().sgemm && a.cols > 0) {
    call(lapack().sgemm, "N", "N", a.rows, b.cols, a.cols, 1.0f, a.data, a.stride, b.data, b.stride,
         0.0f, out, a.rows);
    return;
  }
  singles_out(out, a.rows, b.cols, a.rows).noalias() = singles_in(a) * singles_in(b);
}

void add_cross_product(SinglesView a, SinglesView b, float* out, Index stride) {
  if (a.cols == 0 || b.cols == 0) return;
  if (lapack().sgemm) {
    call(lapack().sgemm, "T", "N", a.cols, b.cols, a.rows, 1.0f, a.data, a.stride, b.data, b.stride,
         1.0f, out, stride);
    return;
  }
  singles_out(out, a.cols, b.cols, stride).noalias() += singles_in(a).transpose() * singles_in(b);
}

void add_upper_self_product(SinglesView a, float* out, Index stride) {
  if (lapack().ssyrk) {
    call(lapack().ssyrk, "U", "T", a.cols, a.rows, 1.0f, a.data, a.stride, 1.0f, out, stride);
    return;
  }
  singles_out(out, a.cols, a.cols, stride).triangularView<Eigen::Upper>() +=
      singles_in(a).transpose() * singles_in(a);
}

#if defined(NETSIFT_X86) && defined(__GNUC__)

bool uses_avx2() {
  static const bool is_used = &kernels() != &baseline_kernels();
  return is_used;
}

#endif

}  // namespace netsift
