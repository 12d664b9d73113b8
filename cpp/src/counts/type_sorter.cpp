#include "counts/type_sorter.hpp"

#include <cmath>

#include "counts/valley.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "netsift/pair_products.hpp"

namespace netsift {
namespace {

constexpr int kRounds = 3;  // after each split, so that later splits add more

}  // namespace

TypeSorter::TypeSorter(SinglesView scores, Runtime& runtime)
    : scores_(scores), products_(self_product(scores, runtime)) {}

TypeRule TypeSorter::sort(std::vector<Index>& labels, Index n_types) const {
  for (int round = 1;; ++round) {
    TypeRule rule = rule_for(labels, n_types);
    std::vector<Index> next = labels_by(rule);
    labels.swap(next);
    if (round == kRounds || labels == next) return rule;
  }
}

TypeRule TypeSorter::rule_for(const std::vector<Index>& labels, Index n_types) const {
  const Index n = scores_.rows, p = scores_.cols;
  std::vector<double> sizes(n_types), means(p * n_types);
  std::vector<float> members(n * n_types), sums(p * n_types);
  for (Index c = 0; c < n; ++c) ++sizes[labels[c]], members[c + labels[c] * n] = 1;
  cross_product(scores_, {members.data(), n, n_types}, sums.data());

  std::vector<double> within(products_.begin(), products_.end());
  // With few cells for each gene the covariances are mostly chance, and the ridge takes over.
  const double ridge = static_cast<double>(p) / static_cast<double>(n);
  for (Index j = 0; j < p; ++j) within[j + j * p] += ridge * within[j + j * p] + 1e-6;
  for (Index k = 0; k < n_types; ++k) {
    double* mean = &means[k * p];
    for (Index j = 0; j < p; ++j) mean[j] = sums[j + k * p] / std::max(sizes[k], 1.0);
    for (Index j = 0; j < p; ++j) kernels().axpy(-sums[j + k * p], mean, &within[j * p], j + 1);
  }
  UpdatableCholesky factor;
  factor.assign(within.data(), p);

  TypeRule rule{means, {}};
  for (Index k = 0; k < n_types; ++k) {
    double* weights = &rule.weights[k * p];
    factor.solve_lower(weights);
    factor.solve_upper(weights);
    for (Index j = 0; j < p; ++j) weights[j] *= static_cast<double>(n);
    const double distance = kernels().dot(weights, &means[k * p], p);
    rule.offsets.push_back(sizes[k] < kFewestCells ? -kInfinity
                                                   : std::log(sizes[k]) - distance / 2);
  }
  return rule;
}

std::vector<Index> TypeSorter::labels_by(const TypeRule& rule) const {
  const Index n = scores_.rows, n_types = length(rule.offsets);
  const std::vector<float> weights(rule.weights.begin(), rule.weights.end());
  std::vector<float> likeness(n * n_types);
  product(scores_, {weights.data(), scores_.cols, n_types}, likeness.data());
  std::vector<Index> labels(n);
  std::vector<double> best(n, -kInfinity);
  for (Index k = 0; k < n_types; ++k) {
    for (Index c = 0; c < n; ++c) {
      const double own = likeness[c + k * n] + rule.offsets[k];
      if (own > best[c]) best[c] = own, labels[c] = k;
    }
  }
  return labels;
}

}  // namespace netsift
