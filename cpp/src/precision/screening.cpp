#include "precision/screening.hpp"

#include <mutex>
#include <numeric>

#include "coupled/entry_penalty.hpp"
#include "linalg/kernels.hpp"
#include "linalg/product_scanner.hpp"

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
  // The lowest gene is the root, so the order of the joins does not matter.
  void join(Gene i, Gene j) {
    const auto [low, high] = std::minmax({root(i), root(j)});
    parents_[high] = low;
  }

 private:
  std::vector<Gene> parents_;
};

struct Workspace {
  ProductScanner products;
  std::vector<Gene> found;
  std::vector<double> bounds;
  std::vector<double> neg_gradients;
};

}  // namespace

std::vector<std::vector<Gene>> independent_blocks(const Samples& samples, const PenaltyPath& path,
                                                  Index step, const PrecisionOptions& options,
                                                  Runtime& runtime) {
  const Index p = samples.front()->n_genes();
  const Index k = length(samples);
  std::vector<double> weights = options.condition_weights;
  weights.resize(k, 1.0);
  std::vector<SparseVector> genes(p);
  for (Gene j = 0; j < p; ++j) genes[j].push(j, 1);

  DisjointSets sets(p);
  std::mutex mutex;
  for (Index c = 0; c < k; ++c) {
    const GramSource& gram = samples[c]->correlation();
    const Blocks runs = gene_blocks(gram);
    parallel_for_with<Workspace>(runtime, runs.n_blocks(), [&](Index run, Workspace& own) {
      own.found.resize(p);
      own.bounds.resize(p);
      own.neg_gradients.resize(k);
      own.products.scan(gram, genes, runs.begin(run), runs.end(run), [&](Gene j, double* column) {
        path.copy_weights(j, j, own.bounds.data());
        const Index n_found = kernels().find_exceeding(column, path.steps[step].alpha / weights[c],
                                                       own.bounds.data(), j, own.found.data());
        const std::lock_guard<std::mutex> lock(mutex);
        for (Index f = 0; f < n_found; ++f) {
          const Gene i = own.found[f];
          if (sets.root(i) == sets.root(j)) continue;
          for (Index d = 0; d < k; ++d)
            own.neg_gradients[d] = weights[d] * samples[d]->correlation().at(i, j);
          const double tie = options.fusion_weights.data ? options.fusion_weights(i, j) : 1.0;
          const EntryPenalty penalty{options.coupling, path.at(step, i, j), options.fusion * tie};
          if (penalty.violation_at_zero(k, own.neg_gradients.data()) > 0) sets.join(i, j);
        }
      });
    });
  }

  std::vector<std::vector<Gene>> blocks(p);
  for (Gene i = 0; i < p; ++i) blocks[sets.root(i)].push_back(i);
  std::stable_sort(blocks.begin(), blocks.end(),
                   [](const auto& a, const auto& b) { return a.size() > b.size(); });
  while (blocks.back().empty()) blocks.pop_back();
  return blocks;
}

}  // namespace netsift
