#include "netsift/scca.hpp"

#include <Eigen/Core>

#include "netsift/random.hpp"
#include "resample/parallel.hpp"
#include "scca/nipals.hpp"

namespace netsift {
namespace {

using Eigen::MatrixXd;

MatrixXd shuffled_copy(MatrixView z, const ShuffleOptions& how, RandomStream stream) {
  const Eigen::Map<const MatrixXd> original(z.data, z.rows, z.cols);
  MatrixXd copy = original;
  if (how.signs_only) {
    Eigen::VectorXd signs(z.rows);
    for (Index row = 0; row < z.rows; ++row) signs[row] = stream.below(2) ? 1 : -1;
    copy = signs.asDiagonal() * original;
    copy.rowwise() -= copy.colwise().mean().eval();
  } else {
    for (Index j = 0; j < z.cols; ++j) RandomStream(stream).shuffle(&copy(0, j), z.rows);
  }
  if (!how.signs_only && how.covariates.cols == 0) return copy;
  if (how.covariates.cols > 0) {
    const Eigen::Map<const MatrixXd> basis(how.covariates.data, z.rows, how.covariates.cols);
    for (Index j = 0; j < z.cols; ++j) copy.col(j) -= basis * (basis.transpose() * copy.col(j));
  }
  for (Index j = 0; j < z.cols; ++j)
    copy.col(j) = copy.col(j).normalized() * original.col(j).norm();
  return copy;
}

}  // namespace

CanonicalPair fit_scca(const GeneGroup& x, const GeneGroup& y, PenaltyPair penalty,
                       const SolverOptions& options, Runtime& runtime) {
  return Nipals().solve(x, y, {penalty}, options, runtime).front();
}

std::vector<double> permuted_scca(const GeneGroup& x, const GeneGroup& y, PenaltyPair penalty,
                                  const SolverOptions& options, Index n_permutations,
                                  std::uint64_t seed, const ShuffleOptions& how, Runtime& runtime) {
  const MatrixView z = y.columns;
  std::vector<double> correlations(n_permutations);
  runtime.expect(n_permutations);
  parallel_for_with<Nipals>(runtime, n_permutations, [&](Index number, Nipals& nipals) {
    const MatrixXd shuffled = shuffled_copy(z, how, {seed, static_cast<std::uint64_t>(number)});
    const GeneGroup other{{shuffled.data(), z.rows, z.cols}, y.penalty_factors};
    correlations[number] = nipals.solve(x, other, {penalty}, options, runtime).front().correlation;
    runtime.advance();
  });
  return correlations;
}

}  // namespace netsift
