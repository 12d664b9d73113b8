#include "netsift/linkage.hpp"

#include <Eigen/Core>
#include <cmath>
#include <numeric>

#include "modules/centroids.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kGroupsPerTask = 256;
constexpr Index kCandidatesPerTile = 1024;

struct Group {
  float size = 1;
  // Two groups may join if the product of their centroids reaches both products of these bounds.
  float chance_bound = 0;
  float similarity_bound = 0;
  Gene nearest = 0;
  float closeness = 0;  // 0 where it may join none
};

std::vector<Gene> first_numbers(Index count) {
  std::vector<Gene> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

class Linkage {
 public:
  Linkage(const std::vector<MatrixView>& tables, const LinkageOptions& options, Runtime& runtime)
      : options_(options),
        runtime_(runtime),
        centroids_(centroids_of(tables, runtime)),
        groups_(tables.front().cols),
        labels_(first_numbers(length(groups_))) {
    for (Gene k = 0; k < length(groups_); ++k) {
      if (!options.sizes.empty()) groups_[k].size = static_cast<float>(options.sizes[k]);
      set_bounds(k);
    }
  }

  std::vector<Gene> run() {
    find_nearest(labels_, labels_);
    for (std::vector<Gene> firsts; !(firsts = pairs_to_join()).empty();) join(firsts);
    return labels_;
  }

 private:
  struct Workspace {
    std::vector<float> room;
    Eigen::ArrayXXf products;
  };

  void set_bounds(Gene k) {
    Group& group = groups_[k];
    const float square = std::max(0.0f, centroids_->between(k, k));
    const float within = group.size > 1 ? (group.size * square - 1) / (group.size - 1) : 0;
    group.chance_bound = std::sqrt(static_cast<float>(options_.least_correlation) * square);
    group.similarity_bound =
        std::sqrt(static_cast<float>(options_.least_similarity) * std::max(within, 0.0f));
  }

  // Gives each of `askers` its closest candidate, if that is closer than its nearest so far. The
  // lists rise.
  void find_nearest(const std::vector<Gene>& askers, const std::vector<Gene>& candidates) {
    Eigen::ArrayXf chance_bounds(length(candidates)), similarity_bounds(length(candidates));
    std::vector<Index> places(groups_.size(), -1);
    for (Index k = 0; k < length(candidates); ++k) {
      chance_bounds[k] = groups_[candidates[k]].chance_bound;
      similarity_bounds[k] = groups_[candidates[k]].similarity_bound;
      places[candidates[k]] = k;
    }
    const Blocks tasks{length(askers), kGroupsPerTask};
    const Blocks tiles{length(candidates), kCandidatesPerTile};
    parallel_for_with<Workspace>(runtime_, tasks.n_blocks(), [&](Index task, Workspace& work) {
      const Gene* own = &askers[tasks.begin(task)];
      const Index n_own = tasks.end(task) - tasks.begin(task);
      for (Index tile = 0; tile < tiles.n_blocks(); ++tile) {
        const Index first = tiles.begin(tile), count = tiles.end(tile) - first;
        work.products.resize(count, n_own);
        centroids_->products(&candidates[first], count, own, n_own, work.products.data(),
                             work.room);
        for (Index k = 0; k < n_own; ++k) {
          Group& group = groups_[own[k]];
          auto products = work.products.col(k);
          if (const Index self = places[own[k]] - first; self >= 0 && self < count) {
            products[self] = 0;
          }
          if (!options_.is_signed) products = products.abs();
          if (products.maxCoeff() <= group.closeness) continue;
          for (Index c = 0; c < count; ++c) {
            const float product = products[c];
            if (product > group.closeness &&
                product >= group.chance_bound * chance_bounds[first + c] &&
                product >= group.similarity_bound * similarity_bounds[first + c]) {
              group.closeness = product;
              group.nearest = candidates[first + c];
            }
          }
        }
        runtime_.checkpoint();
      }
    });
  }

  // The first group of each pair that is to join. The second is its nearest.
  std::vector<Gene> pairs_to_join() const {
    std::vector<Gene> firsts;
    Gene closest = 0;
    for (Gene k = 0; k < length(groups_); ++k) {
      const Group &group = groups_[k], &other = groups_[group.nearest];
      if (group.closeness > 0 && other.closeness > 0 && other.nearest == k && k < group.nearest) {
        firsts.push_back(k);
      }
      if (group.closeness > groups_[closest].closeness) closest = k;
    }
    // No pair is mutual after a tie, or if a group's nearest has not yet seen it.
    if (firsts.empty() && groups_[closest].closeness > 0) firsts.push_back(closest);
    return firsts;
  }

  void join(const std::vector<Gene>& firsts) {
    std::vector<Gene> host = first_numbers(length(groups_));  // that each group becomes part of
    std::vector<bool> is_changed(groups_.size());
    for (const Gene first : firsts) {
      const Gene second = groups_[first].nearest;
      const float own = groups_[first].size, other = groups_[second].size;
      const float sign = std::copysign(1.0f, centroids_->between(first, second));
      groups_[first].size += other;
      centroids_->blend(first, own / (own + other), second, sign * other / (own + other));
      set_bounds(first);
      host[second] = first;
      is_changed[first] = is_changed[second] = true;
    }

    std::vector<Gene> numbers(groups_.size()), kept, joined, stale, others;
    Gene count = 0;
    for (Gene k = 0; k < length(groups_); ++k) {
      if (host[k] != k) continue;
      Group group = groups_[k];
      const bool is_stale = is_changed[k] || (group.closeness > 0 && is_changed[group.nearest]);
      if (is_stale) group.closeness = 0;
      (is_stale ? stale : others).push_back(count);
      if (is_changed[k]) joined.push_back(count);
      kept.push_back(k);
      groups_[count] = group;
      numbers[k] = count++;
    }
    groups_.resize(count);
    centroids_->keep(kept);
    for (Group& group : groups_) group.nearest = numbers[host[group.nearest]];
    for (Gene& label : labels_) label = numbers[host[label]];

    // A new centroid has less noise, so it may pass the bounds where its parts did not.
    find_nearest(others, joined);
    find_nearest(stale, first_numbers(count));
  }

  LinkageOptions options_;
  Runtime& runtime_;
  std::unique_ptr<Centroids> centroids_;
  std::vector<Group> groups_;
  std::vector<Gene> labels_;
};

}  // namespace

std::vector<Gene> link_genes(const std::vector<MatrixView>& tables, const LinkageOptions& options,
                             Runtime& runtime) {
  return Linkage(tables, options, runtime).run();
}

}  // namespace netsift
