#include "netsift/model.hpp"

namespace netsift {

Contrast NetworkModel::contrast(const Samples& samples, const PenaltyPath& path,
                                Runtime& runtime) const {
  std::vector<EdgeList> networks(samples.size());
  Convergence overall;
  select(samples, path, runtime,
         [&](Index, Index condition, const EdgeList& network, const Convergence& convergence) {
           networks[condition] = network;
           overall.merge(convergence);
         });
  return {weight_ranges(networks), overall};
}

EdgeList weight_ranges(const std::vector<EdgeList>& networks) {
  EdgeList all;
  for (const EdgeList& network : networks) {
    const auto middle = all.insert(all.end(), network.begin(), network.end());
    std::inplace_merge(all.begin(), middle, all.end(), ByPair());
  }
  EdgeList ranges;
  for (auto edge = all.begin(); edge != all.end();) {
    const auto first = edge;
    double low = first->weight;
    double high = low;
    for (; edge != all.end() && pair_key(*edge) == pair_key(*first); ++edge) {
      low = std::min(low, edge->weight);
      high = std::max(high, edge->weight);
    }
    const bool absent_somewhere = edge - first < length(networks);
    const double range = absent_somewhere ? std::max(high, 0.0) - std::min(low, 0.0) : high - low;
    if (range > 0) ranges.push_back({first->source, first->target, range});
  }
  return ranges;
}

void EdgeBudget::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                        const Sink& sink) const {
  // Models solve a path gene by gene, so it is handed over in stretches.
  constexpr Index kStretch = 6;
  const Index k = n_networks(length(samples));
  std::vector<EdgeList> networks(k);
  Convergence last;
  Index n_edges = 0;
  bool reached = false;
  for (Index first = 0; first < path.size() && !reached; first += kStretch) {
    PenaltyPath stretch = path;
    stretch.steps.assign(path.steps.begin() + first,
                         path.steps.begin() + std::min(first + kStretch, path.size()));
    model_.select(samples, stretch, runtime,
                  [&](Index, Index c, const EdgeList& network, const Convergence& convergence) {
                    if (reached) return;
                    n_edges = (c == 0 ? 0 : n_edges) + length(network);
                    networks[c] = network;
                    last = convergence;
                    reached = c + 1 == k && n_edges > max_edges_ * k;
                  });
  }
  for (Index c = 0; c < k; ++c) sink(0, c, networks[c], last);
}

}  // namespace netsift
