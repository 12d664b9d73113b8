#include "factors/neighbor_choices.hpp"

#include <Eigen/Core>
#include <queue>

#include "linalg/dense.hpp"
#include "linalg/gram_sources.hpp"
#include "netsift/forward_selection.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

using Eigen::MatrixXd;

// The candidates are the genes that correlate most with the target, at any of the counts (Fan and
// Lv 2008). That takes one pass over all genes, where a selection would take one for each entry.
// Each further count adds only a few, since it shares most with the others.
constexpr Index kCandidatesAtFirst = 64;
constexpr Index kCandidatesPerCount = 12;
constexpr Index kTargetsPerTask = 32;
constexpr double kSmallestVariance = 1e-8;

class Chooser {
 public:
  Chooser(const GramSource& gram, const Components& components, const std::vector<Index>& counts,
          Index dof)
      : gram_(gram),
        loadings_(components.loadings.data(), gram.size(), components.count),
        counts_(counts),
        dof_(dof) {
    precisions_.resize(gram.size(), length(counts_));
    for (Index level = 0; level < length(counts_); ++level) {
      const Eigen::ArrayXd left =
          1 - loadings_.leftCols(counts_[level]).rowwise().squaredNorm().array();
      precisions_.col(level) = (left > kSmallestVariance).select(left.inverse(), 0);
    }
  }

  std::vector<std::vector<Gene>> candidates(const std::vector<Gene>& targets) const {
    MatrixXd covariances = correlations_with(targets), explained(covariances);
    std::vector<std::vector<Gene>> all(targets.size());
    for (Index level = 0; level < length(counts_); ++level) {
      if (counts_[level] > 0) {
        const auto added = added_loadings(level);
        const MatrixXd own = added(targets, Eigen::all).transpose();
        product({added.data(), added.rows(), added.cols()}, {own.data(), own.rows(), own.cols()},
                explained.data());
        covariances -= explained;
      }
      for (Index t = 0; t < length(targets); ++t) {
        add_closest(targets[t], &covariances(0, t), level, all[t]);
      }
    }
    return all;
  }

  NeighborChoices select(Gene target, std::vector<Gene> genes, Runtime& runtime) const {
    std::sort(genes.begin(), genes.end());
    genes.erase(std::unique(genes.begin(), genes.end()), genes.end());
    const auto last = static_cast<Gene>(genes.size());
    genes.push_back(target);
    const Index size = length(genes);
    MatrixXd covariance(size, size), explained(size, size);
    for (Index j = 0; j < size; ++j) gram_.gather(genes[j], &genes[j], size - j, &covariance(j, j));
    covariance = covariance.selfadjointView<Eigen::Lower>();

    NeighborChoices choices;
    for (Index level = 0; level < length(counts_); ++level) {
      if (counts_[level] > 0) {
        const MatrixXd own = added_loadings(level)(genes, Eigen::all).transpose();
        const MatrixView view{own.data(), own.rows(), size};
        cross_product(view, view, explained.data(), size);
        covariance -= explained;
      }
      ForwardOptions options{dof_ + 1 - counts_[level], std::min(kMostNeighbors, dof_ / 4)};
      options.n_screened = gram_.size();
      const StoredGram given({covariance.data(), size, size});
      choices.push_back(select_forward(given, {last}, options, runtime).front().index);
      for (Gene& neighbor : choices.back()) neighbor = genes[neighbor];
    }
    return choices;
  }

 private:
  Eigen::Map<const MatrixXd> added_loadings(Index level) const {
    const Index first = level > 0 ? counts_[level - 1] : 0;
    return {loadings_.col(first).data(), loadings_.rows(), counts_[level] - first};
  }

  MatrixXd correlations_with(const std::vector<Gene>& targets) const {
    MatrixXd correlations(gram_.size(), length(targets));
    std::vector<SparseVector> units(targets.size());
    std::vector<const SparseVector*> vectors;
    std::vector<double*> outs;
    for (Index t = 0; t < length(targets); ++t) {
      units[t].push(targets[t], 1);
      vectors.push_back(&units[t]);
      outs.push_back(&correlations(0, t));
    }
    std::vector<double> scratch;
    gram_.multiply(vectors.data(), outs.data(), length(targets), scratch);
    return correlations;
  }

  void add_closest(Gene target, const double* covariances, Index level,
                   std::vector<Gene>& out) const {
    using Entry = std::pair<double, Gene>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> closest;
    double least = 0;
    const size_t most = level == 0 ? kCandidatesAtFirst : kCandidatesPerCount;
    const double* precisions = &precisions_(0, level);
    for (Gene i = 0, p = static_cast<Gene>(gram_.size()); i < p; ++i) {
      const double explained = covariances[i] * covariances[i] * precisions[i];
      if (explained <= least || i == target) continue;
      if (closest.size() == most) closest.pop();
      closest.emplace(explained, i);
      if (closest.size() == most) least = closest.top().first;
    }
    for (; !closest.empty(); closest.pop()) out.push_back(closest.top().second);
  }

  const GramSource& gram_;
  Eigen::Map<const MatrixXd> loadings_;
  const std::vector<Index>& counts_;
  Index dof_;
  MatrixXd precisions_;  // genes x counts: one over the variance that is left, or 0 for none
};

}  // namespace

std::vector<NeighborChoices> choose_neighbors(const GramSource& gram, const Components& components,
                                              const std::vector<Index>& counts,
                                              const std::vector<Gene>& targets, Index dof,
                                              Runtime& runtime) {
  const Chooser chooser(gram, components, counts, dof);
  std::vector<NeighborChoices> all(targets.size());
  const Blocks blocks{length(targets), kTargetsPerTask};
  parallel_for(runtime, blocks.n_blocks(), [&](Index block) {
    const std::vector<Gene> own(targets.begin() + blocks.begin(block),
                                targets.begin() + blocks.end(block));
    const std::vector<std::vector<Gene>> candidates = chooser.candidates(own);
    for (Index t = 0; t < length(own); ++t) {
      all[blocks.begin(block) + t] = chooser.select(own[t], candidates[t], runtime);
    }
  });
  return all;
}

}  // namespace netsift
