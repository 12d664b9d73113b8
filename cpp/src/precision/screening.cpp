#include "precision/screening.hpp"

#include <numeric>

#include "coupled/entry_penalty.hpp"
#include "linalg/kernels.hpp"

namespace netsift {
namespace {

class DisjointSets {
 public:
  explicit DisjointSets(Index count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  Gene root(Gene i) {
    while (parents_[i] != i) i = parents_[i] = parents_[parents_[i]];
    return i;
  }
  void join(Gene i, Gene j) { parents_[root(i)] = root(j); }

 private:
  std::vector<Gene> parents_;
};

}  // namespace

std::vector<std::vector<Gene>> independent_blocks(const Samples& samples, const PenaltyPath& path,
                                                  Index step, const PrecisionOptions& options,
                                                  Runtime& runtime) {
  const Index p = samples.front()->n_genes();
  const Index k = length(samples);
  std::vector<double> weights = options.condition_weights;
  weights.resize(k, 1.0);
  std::vector<Gene> all(p), found(p);
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> columns(p * k), bounds(p), pulls(k);

  DisjointSets sets(p);
  for (Gene j = 1; j < p; ++j) {
    path.copy_weights(j, j, bounds.data());
    for (Index c = 0; c < k; ++c)
      samples[c]->correlation().gather(j, all.data(), j, &columns[c * p]);
    for (Index c = 0; c < k; ++c) {
      const Index n_found = kernels().find_exceeding(
          &columns[c * p], path.steps[step].alpha / weights[c], bounds.data(), j, found.data());
      for (Index f = 0; f < n_found; ++f) {
        const Gene i = found[f];
        if (sets.root(i) == sets.root(j)) continue;
        for (Index d = 0; d < k; ++d) pulls[d] = weights[d] * columns[i + d * p];
        const double tie = options.fusion_weights.data ? options.fusion_weights(i, j) : 1.0;
        const EntryPenalty penalty{options.coupling, path.at(step, i, j), options.fusion * tie};
        if (penalty.violation_at_zero(k, pulls.data()) > 0) sets.join(i, j);
      }
    }
    if (j % 64 == 0) runtime.checkpoint();
  }

  std::vector<std::vector<Gene>> blocks(p);
  for (Gene i = 0; i < p; ++i) blocks[sets.root(i)].push_back(i);
  std::stable_sort(blocks.begin(), blocks.end(),
                   [](const auto& a, const auto& b) { return a.size() > b.size(); });
  while (blocks.back().empty()) blocks.pop_back();
  return blocks;
}

}  // namespace netsift
