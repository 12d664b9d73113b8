#include "netsift/sample.hpp"

#include <Eigen/Core>
#include <cmath>

#include "linalg/buffer.hpp"
#include "linalg/gram_sources.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// Beyond this a stored matrix (134 MB for each thread that resamples) is read from main memory no
// faster than it is recomputed. The choice must not depend on the number of threads, since the two
// sources round differently.
constexpr Index kMostStoredGenes = 4096;
constexpr Index kCellsPerTask = 100000;

// A row drawn k times stands once, scaled by sqrt(k): a bootstrap Gram matrix costs 37% less.
void standardize(Eigen::Map<Eigen::ArrayXd> column, const Eigen::ArrayXd& weights,
                 const Eigen::ArrayXd& root_weights) {
  const double high = column.maxCoeff();
  const double low = column.minCoeff();
  const double size = std::max(std::abs(high), std::abs(low));
  // Values that differ only by rounding are constant too.
  if (size < std::numeric_limits<double>::min() ||
      high - low <= 4 * std::numeric_limits<double>::epsilon() * size) {
    column.setZero();
    return;
  }
  // Scaling first keeps squares from overflowing, and shifting keeps the mean accurate.
  const double scale = std::ldexp(1.0, -std::ilogb(size));
  column = column * scale - low * scale;
  column = (column - (column * weights).sum()) * root_weights;
  column *= 1 / column.matrix().norm();
}

}  // namespace

bool stores_correlations(Index n_samples, Index n_genes) {
  return n_genes <= std::max(kMostStoredGenes, 4 * n_samples);
}

struct Sample::Memory {
  Buffer standardized;
  Buffer gram;
  CoarseGram coarse;
};

Sample::Sample(GramStorage storage) : storage_(storage), memory_(std::make_unique<Memory>()) {}
Sample::~Sample() = default;

void Sample::assign_correlation(MatrixView correlation) {
  const Index p = correlation.cols;
  double* gram = memory_->gram.reserve(p * p);
  std::copy_n(correlation.data, p * p, gram);
  n_samples_ = 0;
  standardized_ = {nullptr, 0, p};
  correlation_ = std::make_unique<StoredGram>(MatrixView{gram, p, p});
}

void Sample::assign(MatrixView table, Runtime& runtime) {
  std::vector<Draw> draws;
  for (Index row = 0; row < table.rows; ++row) draws.push_back({row, 1});
  assign(table, draws, runtime);
}

void Sample::assign(MatrixView table, const std::vector<Draw>& draws, Runtime& runtime) {
  const Index n = length(draws);
  const Index p = table.cols;
  Eigen::ArrayXd weights(n);
  for (Index k = 0; k < n; ++k) weights[k] = static_cast<double>(draws[k].times);
  n_samples_ = static_cast<Index>(weights.sum());
  weights /= weights.sum();
  const Eigen::ArrayXd root_weights = weights.sqrt();

  double* z = memory_->standardized.reserve(table.rows * p);
  const Blocks blocks{p, 1 + kCellsPerTask / std::max<Index>(n, 1)};
  parallel_for(runtime, blocks.n_blocks(), [&](Index block) {
    for (Index j = blocks.begin(block); j < blocks.end(block); ++j) {
      double* column = z + j * n;
      for (Index k = 0; k < n; ++k) column[k] = table(draws[k].row, j);
      standardize({column, n}, weights, root_weights);
    }
  });
  standardized_ = {z, n, p};

  if (storage_ == GramStorage::kAuto ? stores_correlations(n, p)
                                     : storage_ == GramStorage::kStored) {
    require_memory(runtime, (sizeof(double) + sizeof(std::int16_t)) * std::pow(p, 2));
    double* gram = memory_->gram.reserve(p * p);
    compute_gram(standardized_, gram, runtime);
    correlation_ = std::make_unique<StoredCorrelations>(MatrixView{gram, p, p}, memory_->coarse);
  } else {
    correlation_ = std::make_unique<OnDemandGram>(standardized_);
  }
}

}  // namespace netsift
