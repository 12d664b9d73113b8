#include <Eigen/Core>
#include <cmath>

#include "linalg/dense.hpp"
#include "netsift/differences.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

constexpr Index kColumnsPerTask = 256;
constexpr double kLargestCorrelation = 1 - 1e-6;  // keeps duplicate genes finite
constexpr double kSmallestVariance = 1e-12;

// A group is one condition under one labelling. Those of one condition stand together.
class Groups {
 public:
  Groups(const std::vector<std::int32_t>& labels, Index n_samples)
      : n_labellings(length(labels) / n_samples),
        sizes(ArrayXd::Zero(*std::max_element(labels.begin(), labels.end()) + 1)),
        weights_(ArrayXXd::Zero(n_samples, n_labellings * sizes.size())) {
    for (Index row = 0; row < n_samples; ++row) ++sizes[labels[row]];
    for (Index k = 0; k < length(labels); ++k) {
      weights_(k % n_samples, k / n_samples + labels[k] * n_labellings) = 1 / sizes[labels[k]];
    }
  }

  Index size() const { return weights_.cols(); }

  // Groups x columns.
  ArrayXXd means(const ArrayXXd& columns) const {
    ArrayXXd out(size(), columns.cols());
    cross_product({weights_.data(), weights_.rows(), size()},
                  {columns.data(), columns.rows(), columns.cols()}, out.data(), size());
    return out;
  }

  Index n_labellings;
  ArrayXd sizes;  // of the conditions

 private:
  ArrayXXd weights_;
};

}  // namespace

CorrelationChanges correlation_changes(MatrixView table, const EdgeList& pairs,
                                       const std::vector<double>& variances,
                                       const std::vector<std::int32_t>& labels, Runtime& runtime) {
  const Eigen::Map<const ArrayXXd> values(table.data, table.rows, table.cols);
  const Groups groups(labels, table.rows);

  // Each group is standardised anew, as the real conditions were.
  ArrayXXd means(groups.size(), table.cols), deviations(groups.size(), table.cols);
  const Blocks genes{table.cols, kColumnsPerTask};
  parallel_for(runtime, genes.n_blocks(), [&](Index block) {
    const Index first = genes.begin(block), count = genes.end(block) - first;
    const ArrayXXd own = values.middleCols(first, count), mean = groups.means(own);
    means.middleCols(first, count) = mean;
    deviations.middleCols(first, count) =
        (groups.means(own.square()) - mean.square()).max(kSmallestVariance).sqrt();
  });

  const Blocks blocks{length(pairs), kColumnsPerTask};
  ArrayXXd summed = ArrayXXd::Zero(groups.n_labellings, blocks.n_blocks() + 1), largest = summed;
  parallel_for(runtime, blocks.n_blocks(), [&](Index block) {
    const Index first = blocks.begin(block), count = blocks.end(block) - first;
    ArrayXXd products(table.rows, count);
    for (Index e = 0; e < count; ++e) {
      products.col(e) = values.col(pairs[first + e].source) * values.col(pairs[first + e].target);
    }
    const ArrayXXd moments = groups.means(products);
    ArrayXd r, fisher_z, mean, chi_squares;
    for (Index e = 0; e < count; ++e) {
      const auto& [i, j, weight] = pairs[first + e];
      r = (moments.col(e) - means.col(i) * means.col(j)) / (deviations.col(i) * deviations.col(j));
      r = r.min(kLargestCorrelation).max(-kLargestCorrelation);
      fisher_z = ((1 + r) / (1 - r)).log() / 2;
      const Eigen::Map<const ArrayXXd> z(fisher_z.data(), groups.n_labellings, groups.sizes.size());
      mean = (z.rowwise() * groups.sizes.transpose()).rowwise().sum() / groups.sizes.sum();
      chi_squares =
          ((z.colwise() - mean).square().rowwise() * groups.sizes.transpose()).rowwise().sum() /
          variances[first + e];
      summed.col(block) += weight * chi_squares;
      largest.col(block) = largest.col(block).max(chi_squares + 2 * std::log(weight));
    }
  });

  CorrelationChanges changes;
  for (Index k = 0; k < groups.n_labellings; ++k) {
    changes.summed.push_back(summed.row(k).sum());
    changes.largest.push_back(largest.row(k).maxCoeff());
  }
  return changes;
}

}  // namespace netsift
