#include "precision/warm_start.hpp"

namespace netsift {

WarmStart::WarmStart(std::vector<SolvedBlock> blocks, double ratio)
    : blocks_(std::move(blocks)), ratio_(ratio) {
  std::sort(blocks_.begin(), blocks_.end(),
            [](const SolvedBlock& a, const SolvedBlock& b) { return a.genes[0] < b.genes[0]; });
}

void WarmStart::write(const Block& block, BlockSolution& start) const {
  start.precisions.assign(block.n_conditions(), std::vector<double>(block.size() * block.size()));
  start.covariances = block.correlations;
  for (auto& matrix : start.covariances) {
    for (double& entry : matrix) entry *= 1 - ratio_;
  }
  for (const Gene gene : block.genes) {
    const auto old = std::partition_point(blocks_.begin(), blocks_.end(),
                                          [&](const SolvedBlock& b) { return b.genes[0] < gene; });
    if (old != blocks_.end() && old->genes[0] == gene) copy_in(*old, block, start);
  }
}

void WarmStart::copy_in(const SolvedBlock& old, const Block& block, BlockSolution& start) const {
  std::vector<Index> places;
  for (const Gene gene : old.genes) {
    const auto place = std::lower_bound(block.genes.begin(), block.genes.end(), gene);
    places.push_back(place - block.genes.begin());
  }
  for (Index c = 0; c < block.n_conditions(); ++c) {
    for (Index j = 0; j < length(places); ++j) {
      for (Index i = j; i < length(places); ++i) {
        const Index from = i + j * length(places);
        const Index to = places[i] + places[j] * block.size();
        start.precisions[c][to] = old.solution.precisions[c][from];
        start.covariances[c][to] += ratio_ * old.solution.covariances[c][from];
        start.covariances[c][places[j] + places[i] * block.size()] = start.covariances[c][to];
      }
    }
  }
}

}  // namespace netsift
