#include "linalg/symmetric.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <stdexcept>

#include "linalg/dense.hpp"
#include "linalg/fortran.hpp"

namespace netsift {
namespace {

using Square = Eigen::Map<Eigen::MatrixXd>;

// Up to here dsyevd's workspace can be counted in 32 bits.
constexpr Index kLargestNarrowSpectrum = 32000;

}  // namespace

std::optional<double> invert_positive_definite(double* matrix, Index size) {
  Square square(matrix, size, size);
  double log_determinant = 0;
  if (lapack().dpotrf && lapack().dpotri) {
    if (!succeeds(lapack().dpotrf, "L", size, matrix, size)) return {};
    log_determinant = 2 * square.diagonal().array().log().sum();
    if (!succeeds(lapack().dpotri, "L", size, matrix, size)) return {};
  } else {
    const Eigen::LLT<Eigen::MatrixXd> factor(square);
    if (factor.info() != Eigen::Success) return {};
    log_determinant = 2 * factor.matrixLLT().diagonal().array().log().sum();
    square.setIdentity();
    factor.solveInPlace(square);
  }
  if (!std::isfinite(log_determinant)) return {};
  return log_determinant;
}

void Spectrum::decompose(double* matrix, Index size) {
  values_.resize(size);
  bool done = false;
  if (lapack().dsyevd && (lapack().wide_integers || size <= kLargestNarrowSpectrum)) {
    work_.resize(1 + 70 * size + 2 * size * size);  // more than the least, for blocked steps
    integer_work_.resize(3 + 5 * size);
    done = succeeds(lapack().dsyevd, "V", "L", size, matrix, size, values_.data(), work_.data(),
                    length(work_), integer_work_.data(), length(integer_work_));
  } else {
    Square square(matrix, size, size);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver{Eigen::MatrixXd(square)};
    done = solver.info() == Eigen::Success;
    square = solver.eigenvectors();
    std::copy_n(solver.eigenvalues().data(), size, values_.data());
  }
  if (!done) throw std::runtime_error("the eigenvalues of a matrix did not converge");
}

void Spectrum::recompose(double* vectors, double* out) const {
  const Index size = length(values_);
  Square scaled(vectors, size, size);
  for (Index j = 0; j < size; ++j) scaled.col(j) *= std::sqrt(values_[j]);
  lower_outer_product({vectors, size, size}, out);
}

}  // namespace netsift
