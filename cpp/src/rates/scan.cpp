#include <mutex>

#include "rates/tile.hpp"
#include "resample/parallel.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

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

RateScan Rates::scan_samples(Index n_sources, GeneRange targets, double threshold, Index most,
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

RateScan Rates::scan(Index n_sources, GeneRange targets, double threshold, Index most,
                     Runtime& runtime) const {
  RateScan found = scan_samples(n_sources, targets, threshold, most, runtime);
  if (data_.are_donors) {
    parallel_for(runtime, length(found.pairs), [&](Index k) {
      RatePair& pair = found.pairs[k];
      // The scan's own variance is the one for unrelated genes, and the donors may only raise it.
      RateEstimate estimate = partial({pair.source, pair.target}, false);
      estimate.variance = std::pow(estimate.value / pair.statistic, 2);
      pair.statistic = estimate.variance > 0 ? statistic(estimate) : 0;
    });
  }
  return found;
}

}  // namespace netsift
