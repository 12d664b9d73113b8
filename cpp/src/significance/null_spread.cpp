#include <cmath>

#include "linalg/correlations.hpp"
#include "netsift/significance.hpp"
#include "resample/parallel.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

constexpr Index kFewestGenesPerClass = 100;
constexpr Index kMostGenesCompared = 256;  // of each class

// The fit takes the statistics within this many spreads of zero, where few edges lie.
constexpr double kWindow = 2;
// Theory counts for this many pairs of spread 1. It decides where there is only a handful of genes.
constexpr double kPriorPairs = 50;

// Whether the genes' mean excess kurtosis is clearly above zero.
bool has_heavy_tails(MatrixView z, Index n_varying) {
  double sum = 0;
  for (Index k = 0; k < z.rows * z.cols; ++k) {
    const double square = z.data[k] * z.data[k];
    sum += square * square;
  }
  const auto n = static_cast<double>(z.rows), p = static_cast<double>(n_varying);
  return n * sum / p - 3 * (n - 1) / (n + 1) > 0.05 + 2 * std::sqrt(24 / (n * p));
}

}  // namespace

double fitted_spread(const std::vector<double>& histogram) {
  const double density = std::exp(-kWindow * kWindow / 2) / std::sqrt(2 * std::acos(-1.0));
  const double window_variance = 1 - 2 * kWindow * density / (1 - two_sided_p_value(kWindow));
  double count = kPriorPairs, squares = kPriorPairs * window_variance, spread = 1;
  for (int bin = 0;;) {
    const int first = bin;
    for (; bin < histogram_bin(kWindow * spread); ++bin) {
      const double middle = (bin + 0.5) / EdgeScan::kBinsPerUnit;
      count += histogram[bin];
      squares += histogram[bin] * middle * middle;
    }
    if (bin == first) return spread;
    spread = std::max(spread, std::sqrt(squares / count / window_variance));
  }
}

NullSpread EdgeStatistics::fit_null(TestVariance variance, Runtime& runtime) const {
  NullSpread null;
  null.classes.assign(table_.cols, -1);
  std::vector<Gene> rest = by_shared_variance(residuals(), runtime);
  if (rest.empty()) return null;
  null.robust = variance == TestVariance::kAuto ? has_heavy_tails(table_, length(rest))
                                                : variance == TestVariance::kRobust;

  // Halving keeps the few genes that share most apart, however many unrelated ones there are.
  std::vector<std::vector<Gene>> compared;
  while (!rest.empty()) {
    const Index n_above = length(rest) >= 2 * kFewestGenesPerClass ? length(rest) / 2 : 0;
    const std::vector<Gene> members(rest.begin() + n_above, rest.end());
    for (const Gene j : members) null.classes[j] = static_cast<std::int32_t>(compared.size());
    compared.push_back(thinned(members, kMostGenesCompared));
    rest.resize(n_above);
  }

  const Index size = null.n_classes = length(compared);
  null.spreads.resize(size * size);
  parallel_for_with<Tile>(runtime, size * size, [&](Index task, Tile& tile) {
    const Index a = task % size, b = task / size;
    if (a > b) return;
    tile.fill(*this, compared[a], compared[b], null.robust);
    std::vector<double> histogram(EdgeScan::kBins);
    for (Index col = 0; col < length(compared[b]); ++col) {
      for (Index row = 0; row < (a == b ? col : length(compared[a])); ++row) {
        ++histogram[histogram_bin(std::abs(tile.column(col)[row]))];
      }
    }
    null.spreads[a + b * size] = null.spreads[b + a * size] = fitted_spread(histogram);
  });
  return null;
}

}  // namespace netsift
