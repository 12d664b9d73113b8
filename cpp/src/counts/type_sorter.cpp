#include "counts/type_sorter.hpp"

#include <cmath>

#include "counts/valley.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "netsift/pair_products.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr int kRounds = 3;            // after each split, so that later splits add more
constexpr double kLeastCells = 0.01;  // which settles what the groups leave open of a type's effect
constexpr Index kGenesPerTask = 64, kCellsPerTask = 2048;

// Genes x labels.
std::vector<double> sums_by(SinglesView scores, const std::vector<Index>& labels, Index count,
                            Runtime& runtime) {
  std::vector<float> members(scores.rows * count), sums(scores.cols * count);
  for (Index c = 0; c < scores.rows; ++c) members[c + labels[c] * scores.rows] = 1;
  const Blocks tasks{scores.cols, kGenesPerTask};
  parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
    add_cross_product(scores.some_columns(tasks.begin(task), tasks.end(task)),
                      {members.data(), scores.rows, count}, &sums[tasks.begin(task)], scores.cols);
  });
  return {sums.begin(), sums.end()};
}

// matrix -= a b'
void subtract_outer(MatrixView a, MatrixView b, std::vector<double>& matrix) {
  for (Index j = 0; j < b.rows; ++j) {
    for (Index k = 0; k < a.cols; ++k) {
      kernels().axpy(-b(j, k), a.column(k), &matrix[j * a.rows], a.rows);
    }
  }
}

}  // namespace

TypeSorter::TypeSorter(SinglesView scores, std::vector<Index> groups, Runtime& runtime)
    : runtime_(runtime),
      scores_(scores),
      groups_(std::move(groups)),
      group_sizes_(1 + *std::max_element(groups_.begin(), groups_.end())) {
  const Index p = scores.cols;
  for (const Index group : groups_) ++group_sizes_[group];
  const std::vector<double> sums = sums_by(scores, groups_, n_groups(), runtime);
  for (Index k = 0; k < length(sums); ++k) group_means_.push_back(sums[k] / group_sizes_[k / p]);
  const std::vector<float> products = self_product(scores, runtime);
  products_.assign(products.begin(), products.end());
  subtract_outer({sums.data(), p, n_groups()}, {group_means_.data(), p, n_groups()}, products_);
}

TypeRule TypeSorter::sort(std::vector<Index>& labels, Index n_types) const {
  for (int round = 1;; ++round) {
    TypeRule rule = rule_for(labels, n_types);
    std::vector<Index> next = labels_by(rule);
    labels.swap(next);
    if (round == kRounds || labels == next) return rule;
  }
}

// By least squares beside the groups. `counts` is types x groups, and `sums` are about the groups'
// means.
std::vector<double> TypeSorter::type_effects(const std::vector<double>& counts,
                                             MatrixView sums) const {
  const Index n_types = sums.cols;
  std::vector<double> gram(n_types * n_types), shares = counts, effects(sums.rows * n_types);
  for (Index k = 0; k < length(counts); ++k) {
    shares[k] /= group_sizes_[k / n_types];
    gram[k % n_types * (n_types + 1)] += counts[k];
  }
  for (Index k = 0; k < n_types; ++k) gram[k * (n_types + 1)] += kLeastCells;
  subtract_outer({counts.data(), n_types, n_groups()}, {shares.data(), n_types, n_groups()}, gram);
  UpdatableCholesky factor;
  factor.assign(gram.data(), n_types);
  std::vector<double> own(n_types);
  for (Index j = 0; j < sums.rows; ++j) {
    for (Index k = 0; k < n_types; ++k) own[k] = sums(j, k);
    factor.solve_lower(own.data());
    factor.solve_upper(own.data());
    for (Index k = 0; k < n_types; ++k) effects[j + k * sums.rows] = own[k];
  }
  return effects;
}

TypeRule TypeSorter::rule_for(const std::vector<Index>& labels, Index n_types) const {
  const Index p = scores_.cols;
  const auto n = static_cast<double>(scores_.rows);
  std::vector<double> sizes(n_types), counts(n_types * n_groups());
  for (Index c = 0; c < scores_.rows; ++c) {
    ++sizes[labels[c]], ++counts[labels[c] + groups_[c] * n_types];
  }
  std::vector<double> sums = sums_by(scores_, labels, n_types, runtime_);
  subtract_outer({group_means_.data(), p, n_groups()}, {counts.data(), n_types, n_groups()}, sums);
  const std::vector<double> effects = type_effects(counts, {sums.data(), p, n_types});

  std::vector<double> within = products_, shifts = group_means_;
  // With few cells for each gene the covariances are mostly chance, and the ridge takes over.
  const double ridge = static_cast<double>(p) / n;
  for (Index j = 0; j < p; ++j) within[j + j * p] += ridge * within[j + j * p] + 1e-6;
  subtract_outer({sums.data(), p, n_types}, {effects.data(), p, n_types}, within);
  UpdatableCholesky factor;
  factor.assign(within.data(), p);
  for (Index k = 0; k < length(counts); ++k) {
    const Index g = k / n_types;
    kernels().axpy(-counts[k] / group_sizes_[g], &effects[k % n_types * p], &shifts[g * p], p);
  }

  TypeRule rule{effects, {}};
  for (Index k = 0; k < n_types; ++k) {
    double* weights = &rule.weights[k * p];
    factor.solve_lower(weights);
    factor.solve_upper(weights);
    for (Index j = 0; j < p; ++j) weights[j] *= n;
    const double half = kernels().dot(weights, &effects[k * p], p) / 2;
    for (Index g = 0; g < n_groups(); ++g) {
      // A type that a group's held cells lack may still be among its others.
      const double expected = counts[k + g * n_types] + kFewestCells * sizes[k] / n;
      rule.offsets.push_back(sizes[k] < kFewestCells
                                 ? -kInfinity
                                 : std::log(expected) - half -
                                       kernels().dot(weights, &shifts[g * p], p));
    }
  }
  return rule;
}

std::vector<Index> TypeSorter::labels_by(const TypeRule& rule) const {
  const Index n = scores_.rows, n_types = length(rule.offsets) / n_groups();
  const std::vector<float> weights(rule.weights.begin(), rule.weights.end());
  std::vector<Index> labels(n);
  const Blocks tasks{n, kCellsPerTask};
  parallel_for(runtime_, tasks.n_blocks(), [&](Index task) {
    const Index first = tasks.begin(task), count = tasks.end(task) - first;
    std::vector<float> likeness(count * n_types);
    product(scores_.some_rows(first, first + count), {weights.data(), scores_.cols, n_types},
            likeness.data());
    for (Index c = 0; c < count; ++c) {
      const double* offsets = &rule.offsets[groups_[first + c]];
      double best = -kInfinity;
      for (Index k = 0; k < n_types; ++k) {
        const double own = likeness[c + k * count] + offsets[k * n_groups()];
        if (own > best) best = own, labels[first + c] = k;
      }
    }
  });
  return labels;
}

}  // namespace netsift
