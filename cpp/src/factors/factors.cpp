#include "netsift/factors.hpp"

#include <Eigen/Core>
#include <cmath>

#include "factors/factor_count.hpp"
#include "linalg/correlations.hpp"
#include "linalg/dense.hpp"
#include "netsift/significance.hpp"

namespace netsift {
namespace {

constexpr double kRelatedFdr = 0.05;

using Matrix = Eigen::Map<Eigen::MatrixXd>;
using ConstMatrix = Eigen::Map<const Eigen::MatrixXd>;

// Shortens each row to the median length at most, or an outlying sample would pass for a factor.
Eigen::VectorXd row_weights(MatrixView z) {
  Eigen::ArrayXd lengths = Eigen::ArrayXd::Zero(z.rows);
  for (Index j = 0; j < z.cols; ++j)
    lengths += ConstMatrix(z.column(j), z.rows, 1).array().square();
  Eigen::ArrayXd sorted = lengths;
  std::nth_element(sorted.data(), sorted.data() + z.rows / 2, sorted.data() + z.rows);
  const double median = std::max(sorted[z.rows / 2], 1e-3 * lengths.mean());
  return (lengths > median).select((median / lengths).sqrt(), 1.0);
}

// The weighted table's related genes, in an order that follows from their values. Empty for none.
std::vector<double> related_table(MatrixView z, const Eigen::VectorXd& weights, Index lost_dof,
                                  Runtime& runtime) {
  Sample weighted(GramStorage::kOnDemand);
  {
    Eigen::MatrixXd values = ConstMatrix(z.data, z.rows, z.cols);
    // Centred on the weighted mean, which an outlying sample moves little.
    values.rowwise() -= (weights.transpose() * values / weights.sum()).eval();
    values.array().colwise() *= weights.array();
    weighted.assign({values.data(), z.rows, z.cols}, runtime);
  }
  const std::vector<Gene> genes = related_genes(weighted, lost_dof, runtime);
  std::vector<double> unordered, ordered;
  if (genes.empty()) return ordered;
  const MatrixView related = copy_columns(weighted.standardized(), genes, unordered);
  copy_columns(related, by_shared_variance(related, runtime), ordered);
  return ordered;
}

// A residual has unit variance along every direction but the factors'. Unequal variances leave as
// many degrees of freedom as Satterthwaite's formula says.
Index lost_by_shrinking(const Factors& factors, Index dof) {
  auto sum = static_cast<double>(dof - length(factors.kept)), squares = sum;
  for (Index k = 0; k < length(factors.kept); ++k) {
    const double variance = std::pow(factors.kept[k], 2) * factors.variance_ratios[k];
    sum += variance;
    squares += variance * variance;
  }
  return dof - std::lround(sum * sum / squares);
}

std::vector<double> trimming(const Factors& factors, Index n_genes) {
  constexpr double kMostKeptOfStrong = 0.5;
  const Index n_components = length(factors.components.loadings) / n_genes;
  const Eigen::VectorXd sizes =
      ConstMatrix(factors.components.loadings.data(), n_genes, n_components).colwise().norm();
  const Index n_strong = std::count_if(factors.kept.begin(), factors.kept.end(),
                                       [](double kept) { return kept < kMostKeptOfStrong; });
  std::vector<double> trimmed(factors.kept.size(), 1);
  for (Index k = 0; k < n_strong; ++k) {
    // Where every component is a strong factor, there is nothing to trim them to.
    const double share = n_strong < n_components ? sizes[n_strong] / sizes[k] : 0;
    trimmed[k] = std::clamp(share, factors.kept[k], 1.0);
  }
  return trimmed;
}

}  // namespace

void center_and_orthonormalize(double* columns, Index n_samples, Index count) {
  Matrix scores(columns, n_samples, count);
  for (Index k = 0; k < count; ++k) {
    for (int pass = 0; pass < 2; ++pass) {
      scores.col(k).array() -= scores.col(k).mean();
      for (Index j = 0; j < k; ++j)
        scores.col(k) -= scores.col(j).dot(scores.col(k)) * scores.col(j);
    }
    Index largest = 0;
    scores.col(k).cwiseAbs().maxCoeff(&largest);
    scores.col(k) /= std::copysign(scores.col(k).norm(), scores(largest, k));
  }
}

std::vector<double> variance_shares(MatrixView z, MatrixView scores,
                                    const std::vector<double>& kept) {
  if (scores.cols == 0) return {};
  Eigen::MatrixXd loadings(scores.cols, z.cols);
  cross_product(scores, z, loadings.data(), scores.cols);
  const double total = std::max(1.0, ConstMatrix(z.data, z.rows, z.cols).squaredNorm());
  std::vector<double> shares;
  for (Index k = 0; k < scores.cols; ++k) {
    shares.push_back((1 - kept[k] * kept[k]) * loadings.row(k).squaredNorm() / total);
  }
  return shares;
}

void shrink_factors(MatrixView table, MatrixView scores, const std::vector<double>& kept,
                    double* out) {
  const ConstMatrix values(table.data, table.rows, table.cols);
  Matrix result(out, table.rows, table.cols);
  if (scores.cols == 0) {
    result = values;
    return;
  }
  // Less a gene's first value, so that a constant one stays exactly constant.
  result = values.rowwise() - values.row(0);
  Eigen::MatrixXd taken(scores.cols, table.cols);
  cross_product(scores, {out, table.rows, table.cols}, taken.data(), scores.cols);
  taken.array().colwise() *= 1 - ConstMatrix(kept.data(), scores.cols, 1).col(0).array();
  product(scores, {taken.data(), scores.cols, table.cols}, out);
  result = values - result;
}

std::vector<double> factor_leverages(MatrixView scores, const std::vector<double>& kept) {
  std::vector<double> leverages(scores.rows);
  for (Index row = 0; row < scores.rows; ++row) {
    // What is left of a lone 1 in this row: its own entry, and its squared length.
    double own = 1, squares = 1;
    for (Index k = 0; k < scores.cols; ++k) {
      own -= (1 - kept[k]) * scores(row, k) * scores(row, k);
      squares -= (1 - kept[k] * kept[k]) * scores(row, k) * scores(row, k);
    }
    leverages[row] = squares > 0 ? 1 - own * own / squares : 1;
  }
  return leverages;
}

std::vector<Gene> related_genes(const Sample& sample, Index lost_dof, Runtime& runtime) {
  const MatrixView z = sample.standardized();
  const Index dof = z.rows - 1 - lost_dof;
  std::vector<double> p_values = strongest_correlations(z, runtime);
  for (double& value : p_values) {
    const double statistic = std::sqrt(correlation_chi_square(value * value, dof));
    value = static_cast<double>(z.cols - 1) * two_sided_p_value(statistic);
  }
  const std::vector<double> rates = benjamini_hochberg(p_values, z.cols);
  std::vector<Gene> related;
  for (Gene j = 0; j < z.cols; ++j) {
    if (rates[j] <= kRelatedFdr) related.push_back(j);
  }
  return related;
}

HiddenFactors find_hidden_factors(MatrixView table, Index lost_dof, Runtime& runtime) {
  const Index n = table.rows, dof = n - 1 - lost_dof;
  Sample plain(GramStorage::kOnDemand);
  plain.assign(table, runtime);
  const Eigen::VectorXd weights = row_weights(plain.standardized());
  std::vector<double> values = related_table(plain.standardized(), weights, lost_dof, runtime);
  if (values.empty()) return {};
  Sample related;
  related.assign({values.data(), n, length(values) / n}, runtime);
  values = std::vector<double>();
  const Factors factors = select_factors(related, dof, runtime);
  const Index count = length(factors.kept);
  if (count == 0) return {};

  HiddenFactors found{count, factors.components.scores, factors.kept,
                      trimming(factors, related.n_genes()), lost_by_shrinking(factors, dof)};
  found.scores.resize(n * count);
  Matrix scores(found.scores.data(), n, count);
  scores = weights.cwiseInverse().asDiagonal() * scores;
  center_and_orthonormalize(scores.data(), n, count);
  return found;
}

}  // namespace netsift
