#include <Eigen/Core>

#include "linalg/symmetric.hpp"
#include "netsift/partitions.hpp"
#include "resample/parallel.hpp"
#include "scca/subsample.hpp"

namespace netsift {
namespace {

using Eigen::MatrixXd;

constexpr int kRounds = 4;
constexpr Index kSubsetSize = 30;
constexpr Index kChunks = 8;  // summed in order, whichever threads compute them
constexpr Index kSubsetsPerChunk = 50;
constexpr double kGeneShrinkage = 0.8;
constexpr double kLeastShrinkage = 0.05;

std::vector<double> entries(const MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

MatrixXd mirrored(const std::vector<double>& lower, Index size) {
  return Eigen::Map<const MatrixXd>(lower.data(), size, size).selfadjointView<Eigen::Lower>();
}

// Z (gene covariance)^-1 Z', with that covariance taken from the whitened Z. Before any whitening,
// dependent experiments would pass for correlated genes, so the genes start out independent.
MatrixXd weighted_products(MatrixView subset, const MatrixXd& whitening, bool first_round,
                           Runtime& runtime) {
  MatrixXd z = Eigen::Map<const MatrixXd>(subset.data, subset.rows, subset.cols);
  if (first_round) return z * z.transpose();
  MatrixXd whitened = whitening * z;
  for (Index j = 0; j < z.cols(); ++j) {
    const double scale = 1 / std::max(1e-12, whitened.col(j).norm());
    z.col(j) *= scale;
    whitened.col(j) *= scale;
  }
  MatrixXd correlations = (1 - kGeneShrinkage) * (whitened.transpose() * whitened);
  correlations.diagonal().setOnes();
  std::vector<double> inverse = entries(correlations);
  invert_positive_definite(inverse, z.cols(), runtime);
  return z * mirrored(inverse, z.cols()) * z.transpose();
}

// Centred genes say nothing about the direction in which all experiments move together, so the
// target is the identity on the other directions. The intensity is Ledoit and Wolf's: the distance
// from it that noise explains, as a share of the distance seen.
MatrixXd shrunk_inverse_root(MatrixXd covariance, Index n_genes, Runtime& runtime) {
  const Index n = covariance.rows();
  const auto freedom = static_cast<double>(n - 1);
  const MatrixXd identity = MatrixXd::Identity(n, n);
  if (!(covariance.trace() > 0)) return identity;
  const MatrixXd together = MatrixXd::Constant(n, n, 1 / static_cast<double>(n));
  covariance = covariance * (freedom / covariance.trace()) + together;
  const double noise = freedom * freedom / static_cast<double>(n_genes);
  const double seen = std::max(noise, (covariance - identity).squaredNorm());
  const double intensity = std::max(kLeastShrinkage, noise / seen);
  covariance = (1 - intensity) * covariance + intensity * identity;

  std::vector<double> root = entries(covariance);
  SpectralMap().apply(root, n, [](double value) { return 1 / std::sqrt(value); }, runtime);
  return mirrored(root, n);
}

}  // namespace

std::vector<double> knorm_whitening(const Experiments& experiments, std::uint64_t seed,
                                    Runtime& runtime) {
  const Experiments plain{experiments.table, experiments.replicates, {}};
  const Index n = length(plain.replicates);
  const Index subset_size = std::min(kSubsetSize, plain.table.cols);
  MatrixXd whitening = MatrixXd::Identity(n, n);
  for (int round = 0; round < kRounds; ++round) {
    std::vector<MatrixXd> sums(kChunks, MatrixXd::Zero(n, n));
    parallel_for_with<Subsample>(runtime, kChunks, [&](Index chunk, Subsample& subsample) {
      RandomStream stream(~seed, static_cast<std::uint64_t>(chunk));
      for (Index k = 0; k < kSubsetsPerChunk; ++k) {
        sums[chunk] += weighted_products(subsample.draw(plain, subset_size, stream, runtime),
                                         whitening, round == 0, runtime);
        runtime.checkpoint();
      }
    });
    for (Index chunk = 1; chunk < kChunks; ++chunk) sums[0] += sums[chunk];
    // Subsets are drawn independently, so their sampling noise adds to that of the genes.
    const Index n_drawn = kChunks * kSubsetsPerChunk * subset_size;
    whitening = shrunk_inverse_root(
        sums[0], std::max<Index>(1, n_drawn * plain.table.cols / (n_drawn + plain.table.cols)),
        runtime);
  }
  return entries(whitening);
}

}  // namespace netsift
