#include "significance/refit.hpp"

#include <cmath>

#include "linalg/kernels.hpp"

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

double EdgeRefit::partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j) {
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
    if (2 * length(given_) >= sample.n_samples()) break;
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

}  // namespace netsift
