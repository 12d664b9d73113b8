#include "linalg/dense.hpp"

#include <Eigen/Core>

#include "linalg/fortran.hpp"

namespace netsift {
namespace {

LapackTable lent;

using Input = Eigen::Map<const Eigen::MatrixXd>;
using Output = Eigen::Map<Eigen::MatrixXd, Eigen::Unaligned, Eigen::OuterStride<>>;

Input input(MatrixView view) { return {view.data, view.rows, view.cols}; }

}  // namespace

void set_lapack(const LapackTable& table) { lent = table; }
const LapackTable& lapack() { return lent; }

void cross_product(MatrixView a, MatrixView b, double* out, Index stride) {
  if (lapack().dgemm) {
    call(lapack().dgemm, "T", "N", a.cols, b.cols, a.rows, 1.0, a.data, a.rows, b.data, b.rows, 0.0,
         out, stride);
    return;
  }
  Output(out, a.cols, b.cols, Eigen::OuterStride<>(stride)).noalias() =
      input(a).transpose() * input(b);
}

void product(MatrixView a, MatrixView b, double* out) {
  if (lapack().dgemm) {
    call(lapack().dgemm, "N", "N", a.rows, b.cols, a.cols, 1.0, a.data, a.rows, b.data, b.rows, 0.0,
         out, a.rows);
    return;
  }
  Output(out, a.rows, b.cols, Eigen::OuterStride<>(a.rows)).noalias() = input(a) * input(b);
}

void lower_self_product(MatrixView a, double* out, Index stride) {
  if (lapack().dsyrk) {
    call(lapack().dsyrk, "L", "T", a.cols, a.rows, 1.0, a.data, a.rows, 0.0, out, stride);
    return;
  }
  Output(out, a.cols, a.cols, Eigen::OuterStride<>(stride)).triangularView<Eigen::Lower>() =
      input(a).transpose() * input(a);
}

void lower_outer_product(MatrixView a, double* out) {
  if (lapack().dsyrk) {
    call(lapack().dsyrk, "L", "N", a.rows, a.cols, 1.0, a.data, a.rows, 0.0, out, a.rows);
    return;
  }
  Output(out, a.rows, a.rows, Eigen::OuterStride<>(a.rows)).triangularView<Eigen::Lower>() =
      input(a) * input(a).transpose();
}

void outer_product(MatrixView a, double* out) {
  // For few rows, dsyrk's packing costs more than the half of the work that it saves.
  constexpr Index kFewRows = 64;
  const Index n = a.rows;
  if (lapack().dgemm && n <= kFewRows) {
    call(lapack().dgemm, "N", "T", n, n, a.cols, 1.0, a.data, n, a.data, n, 0.0, out, n);
    return;
  }
  lower_outer_product(a, out);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j + 1; i < n; ++i) out[j + i * n] = out[i + j * n];
  }
}

}  // namespace netsift
