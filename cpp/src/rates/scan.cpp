#include <mutex>

#include "rates/estimates.hpp"
#include "rates/tile.hpp"
#include "resample/parallel.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

constexpr Index kMostResiduals = 50'000'000;  // of units and pairs at one time

bool is_stronger(const RatePair& a, const RatePair& b) {
  const double first = std::abs(a.statistic), second = std::abs(b.statistic);
  return first != second ? first > second : pair_key(a) < pair_key(b);
}

void keep_strongest(std::vector<RatePair>& pairs, Index most) {
  if (length(pairs) <= most) return;
  std::nth_element(pairs.begin(), pairs.begin() + most, pairs.end(), is_stronger);
  pairs.resize(most);
}

}  // namespace

RateScan Rates::scan(Index n_sources, GeneRange targets, double threshold, Index most,
                     Runtime& runtime) const {
  const Blocks rows{n_sources, kGenesPerTile}, cols{targets.size(), kGenesPerTile};
  RateScan found;
  std::mutex mutex;
  parallel_for_with<Tile>(runtime, rows.n_blocks() * cols.n_blocks(), [&](Index task, Tile& tile) {
    const Index across = task % rows.n_blocks(), down = task / rows.n_blocks();
    const Gene first = targets.first + cols.begin(down), last = targets.first + cols.end(down);
    if (rows.begin(across) >= last - 1) return;
    tile.fill(*this, listed(rows.begin(across), rows.end(across)), listed(first, last));
    RateScan own;
    for (Gene k = first; k < last; ++k) {
      for (Gene i = rows.begin(across); i < std::min(rows.end(across), k); ++i) {
        if (lengths_[i] == 0 || lengths_[k] == 0) continue;
        const double z = tile.statistic(i - rows.begin(across), k - first);
        ++own.histogram[histogram_bin(std::abs(z))];
        if (std::abs(z) < threshold) continue;
        own.pairs.push_back(tile.pair(i - rows.begin(across), k - first, z));
      }
    }
    const std::lock_guard<std::mutex> lock(mutex);
    for (int bin = 0; bin < EdgeScan::kBins; ++bin) found.histogram[bin] += own.histogram[bin];
    found.pairs.insert(found.pairs.end(), own.pairs.begin(), own.pairs.end());
    if (length(found.pairs) > 2 * most) keep_strongest(found.pairs, most);
  });
  keep_strongest(found.pairs, most);
  std::sort(found.pairs.begin(), found.pairs.end(), ByPair{});
  return found;
}

std::vector<double> Rates::by_donor(const EdgeList& statistics, Runtime& runtime) {
  std::vector<double> found(statistics.size());
  const Blocks batches{length(statistics), 1 + kMostResiduals / n_units()};
  for (Index batch = 0; batch < std::max<Index>(1, batches.n_blocks()); ++batch) {
    const Index first = batches.begin(batch), last = batches.end(batch);
    EdgeList needed = batch == 0 ? pairs_within(reference_pairs()) : EdgeList();
    needed.insert(needed.end(), statistics.begin() + first, statistics.begin() + last);
    const UnitResiduals residuals = residuals_of(std::move(needed));
    if (batch == 0) fit_donor_widening(residuals, runtime);
    parallel_for(runtime, last - first, [&](Index k) {
      const auto [source, target, by_sample] = statistics[first + k];
      const Linearized linear = linearized({source, target}, false);
      // The scan's own variance is the one for unrelated genes, and the donors may only raise it.
      const RateEstimate estimate{linear.value, std::pow(linear.value / by_sample, 2),
                                  unit_influences(linear, residuals)};
      found[first + k] = estimate.variance > 0 ? statistic(estimate) : 0;
    });
  }
  return found;
}

}  // namespace netsift
