#include "significance/refit.hpp"

#include <cmath>

#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "netsift/refitted_pairs.hpp"
#include "netsift/significance.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kSmallestVariance = 1e-8;

}  // namespace

double EdgeRefit::explain(const GramSource& gram, Gene gene, std::vector<double>& solved) const {
  solved.resize(given_.size());
  gram.gather(gene, given_.data(), length(given_), solved.data());
  factor_.solve_lower(solved.data());
  return 1 - kernels().dot(solved.data(), solved.data(), length(solved));
}

double EdgeRefit::partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j,
                                      Index most_given) {
  const GramSource& gram = sample.correlation();
  candidates_.clear();
  for (const Gene end : {i, j}) {
    for (Index k = b.starts[end]; k < b.starts[end + 1]; ++k) {
      const Gene other = b.variables[k];
      if (other != i && other != j) candidates_.emplace_back(-std::abs(b.values[k]), other);
    }
  }
  std::sort(candidates_.begin(), candidates_.end());
  given_.clear();
  factor_.clear();
  for (const auto& candidate : candidates_) {
    if (length(given_) >= most_given) break;
    const double left = explain(gram, candidate.second, first_);
    if (left < kSmallestVariance) continue;  // it is in both regressions, or adds nothing
    factor_.append(first_.data(), left);
    given_.push_back(candidate.second);
  }
  const double left_i = explain(gram, i, first_);
  const double left_j = explain(gram, j, second_);
  // A third copy of a gene leaves nothing to correlate.
  if (std::min(left_i, left_j) < kSmallestVariance) return std::clamp(gram.at(i, j), -1.0, 1.0);
  const double covariance =
      gram.at(i, j) - kernels().dot(first_.data(), second_.data(), length(first_));
  return std::clamp(covariance / std::sqrt(left_i * left_j), -1.0, 1.0);
}

double EdgeRefit::write_influence(const Sample& sample, Gene i, Gene j, double* out) {
  const MatrixView z = sample.standardized();
  const Index n = z.rows;
  residuals_.resize(2 * n);
  double *x = residuals_.data(), *y = x + n;
  const auto regress = [&](Gene gene, const std::vector<double>& solved, double* residual) {
    SparseVector terms{given_, solved};
    factor_.solve_upper(terms.value.data());
    terms.push(gene, -1);
    combine_columns(z, terms, residual);
    return kernels().dot(residual, residual, n);
  };
  const double xx = regress(i, first_, x), yy = regress(j, second_, y);
  std::fill_n(out, n, 0.0);
  if (std::min(xx, yy) < kSmallestVariance) return 1;
  const double scale = std::sqrt(xx * yy), r = kernels().dot(x, y, n) / scale;
  double fourth = 0;
  for (Index row = 0; row < n; ++row) {
    fourth += std::pow(x[row] * y[row] / scale, 2);
    const double squares = x[row] * x[row] / xx + y[row] * y[row] / yy;
    out[row] = static_cast<double>(n) * (x[row] * y[row] / scale - r * squares / 2);
  }
  return HeavyTails(n).variance_factor(fourth, r);
}

std::vector<double> partial_correlations(const Sample& sample, const Coefficients& neighbors,
                                         const EdgeList& pairs, Index most_given,
                                         Runtime& runtime) {
  std::vector<double> all(pairs.size());
  parallel_for_with<EdgeRefit>(runtime, length(pairs), [&](Index k, EdgeRefit& refit) {
    all[k] =
        refit.partial_correlation(sample, neighbors, pairs[k].source, pairs[k].target, most_given);
  });
  return all;
}

}  // namespace netsift
