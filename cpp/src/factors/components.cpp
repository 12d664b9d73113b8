#include "factors/components.hpp"

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include "linalg/correlations.hpp"
#include "linalg/dense.hpp"
#include "linalg/symmetric.hpp"
#include "netsift/random.hpp"

namespace netsift {
namespace {

// A few more vectors than are wanted make the last wanted ones converge.
constexpr Index kSpareVectors = 10;
// Iterating is slower than a whole decomposition once this share of the vectors is wanted.
constexpr double kShareToDecompose = 0.25;
constexpr double kSmallestEigenvalue = 1e-13;  // relative to the largest

struct Eigenpairs {
  Index size;
  std::vector<double> values = {};  // falling, and positive
  std::vector<double> vectors = {};

  MatrixView view() const { return {vectors.data(), size, length(values)}; }

  // Divides each vector by the root of its value.
  void whiten() {
    for (Index k = 0; k < length(vectors); ++k) vectors[k] /= std::sqrt(values[k / size]);
  }
};

Eigenpairs decompose(const std::vector<double>& matrix, Index size, Index most) {
  Eigensystem eigen;
  eigen.decompose(matrix, size);
  Eigenpairs leading{size};
  for (Index k = size - 1; k >= std::max<Index>(0, size - most); --k) {
    if (eigen.values[k] <= kSmallestEigenvalue * eigen.values.back()) break;
    leading.values.push_back(eigen.values[k]);
    const auto first = eigen.vectors.begin() + k * size;
    leading.vectors.insert(leading.vectors.end(), first, first + size);
  }
  return leading;
}

std::vector<double> times(MatrixView a, MatrixView b) {
  std::vector<double> out(a.rows * b.cols);
  product(a, b, out.data());
  return out;
}

std::vector<double> inner_products(MatrixView a, MatrixView b) {
  std::vector<double> out(a.cols * b.cols);
  cross_product(a, b, out.data(), a.cols);
  return out;
}

// By subspace iteration, on a positive semidefinite matrix.
Eigenpairs leading_eigenpairs(const std::vector<double>& matrix, Index size, Index count,
                              int n_iterations, Runtime& runtime) {
  Index width = count + kSpareVectors;
  if (static_cast<double>(width) >= kShareToDecompose * static_cast<double>(size)) {
    return decompose(matrix, size, count);
  }
  std::vector<double> basis(size * width);
  RandomStream stream(0, 0);
  for (double& entry : basis) entry = unit_interval(stream.next()) - 0.5;
  const auto view = [&](const std::vector<double>& x) { return MatrixView{x.data(), size, width}; };
  // The basis is kept orthonormal under the matrix, so the image's squares are the eigenvalues.
  for (int iteration = 0; iteration < n_iterations; ++iteration) {
    const std::vector<double> image = times({matrix.data(), size, size}, view(basis));
    Eigenpairs rotation = decompose(inner_products(view(basis), view(image)), width, width);
    rotation.whiten();
    basis = times(view(image), rotation.view());
    width = length(rotation.values);
    runtime.checkpoint();
  }
  Eigenpairs axes = decompose(inner_products(view(basis), view(basis)), width, count);
  axes.whiten();
  return {size, axes.values, times(view(basis), axes.view())};
}

}  // namespace

PrincipalComponents::PrincipalComponents(const Sample& sample)
    : z_(sample.standardized()),
      correlations_(z_.cols <= z_.rows ? sample.correlation().stored() : nullptr) {
  if (correlations_) return;
  outer_.resize(z_.rows * z_.rows);
  outer_product(z_, outer_.data());
}

Components PrincipalComponents::leading(const std::vector<Gene>& held_out, Index count,
                                        int n_iterations, Runtime& runtime) const {
  const Index n = z_.rows, p = z_.cols;
  if (!correlations_) {
    std::vector<double> gram(n * n), held;
    if (!held_out.empty()) outer_product(copy_columns(z_, held_out, held), gram.data());
    for (Index k = 0; k < n * n; ++k) gram[k] = outer_[k] - gram[k];
    const Eigenpairs scores = leading_eigenpairs(gram, n, count, n_iterations, runtime);
    return {length(scores.values), scores.vectors, inner_products(z_, scores.view())};
  }
  std::vector<double> gram(correlations_, correlations_ + p * p);
  Eigen::Map<Eigen::MatrixXd> own(gram.data(), p, p);
  for (const Gene j : held_out) {
    own.row(j).setZero();
    own.col(j).setZero();
  }
  Eigenpairs weights = leading_eigenpairs(gram, p, count, n_iterations, runtime);
  weights.whiten();
  return {length(weights.values),
          held_out.empty() ? times(z_, weights.view()) : std::vector<double>(),
          times({correlations_, p, p}, weights.view())};
}

}  // namespace netsift
