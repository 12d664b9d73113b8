#include "linalg/symmetric.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <stdexcept>

#include "linalg/dense.hpp"
#include "linalg/fortran.hpp"
#include "resample/interruptible.hpp"

namespace netsift {
namespace {

using Square = Eigen::Map<Eigen::MatrixXd>;

// Up to here dsyevd's workspace can be counted in 32 bits.
constexpr Index kLargestNarrowSpectrum = 32000;
// From these sizes a call takes about a tenth of a second.
constexpr Index kLongInverse = 1200;
constexpr Index kLongSpectrum = 500;

std::optional<double> invert(double* matrix, Index size) {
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

}  // namespace

std::optional<double> invert_positive_definite(std::vector<double>& matrix, Index size,
                                               Runtime& runtime) {
  std::pair state(std::move(matrix), std::optional<double>());
  run_interruptibly(runtime, size >= kLongInverse, state,
                    [size](auto& own) { own.second = invert(own.first.data(), size); });
  matrix = std::move(state.first);
  return state.second;
}

void SpectralMap::apply(std::vector<double>& matrix, Index size, std::function<double(double)> map,
                        Runtime& runtime) {
  matrix_.swap(matrix);
  run_interruptibly(runtime, size >= kLongSpectrum, *this, [size, map](SpectralMap& own) {
    own.eigen_.decompose(own.matrix_, size);
    Square scaled(own.eigen_.vectors.data(), size, size);
    for (Index j = 0; j < size; ++j) scaled.col(j) *= std::sqrt(map(own.eigen_.values[j]));
    lower_outer_product({scaled.data(), size, size}, own.matrix_.data());
  });
  matrix_.swap(matrix);
}

void Eigensystem::decompose(const std::vector<double>& matrix, Index size) {
  vectors = matrix;
  values.resize(size);
  bool done = false;
  if (lapack().dsyevd && (lapack().wide_integers || size <= kLargestNarrowSpectrum)) {
    work_.resize(1 + 70 * size + 2 * size * size);  // more than the least, for blocked steps
    integer_work_.resize(3 + 5 * size);
    done = succeeds(lapack().dsyevd, "V", "L", size, vectors.data(), size, values.data(),
                    work_.data(), length(work_), integer_work_.data(), length(integer_work_));
  } else {
    Square square(vectors.data(), size, size);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver{Eigen::MatrixXd(square)};
    done = solver.info() == Eigen::Success;
    square = solver.eigenvectors();
    std::copy_n(solver.eigenvalues().data(), size, values.data());
  }
  if (!done) throw std::runtime_error("the eigenvalues of a matrix did not converge");
}

}  // namespace netsift
