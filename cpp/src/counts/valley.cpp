#include "counts/valley.hpp"

#include <cmath>
#include <cstring>
#include <numeric>

namespace netsift {
namespace {

// The valley is at most this high beside the lower peak, which misplaces one cell in twenty.
constexpr double kHighestValley = 0.5;
constexpr double kClear = 2;  // standard errors by which it must be lower than that
// Many cells show a shallower valley too. The errors are those of the best of some 10,000 cuts.
constexpr double kCertain = 4;
constexpr Index kFineness = 50;  // cuts are first tried at steps of this fraction of a side

// By their bits, a byte at a time. That takes a tenth of the time of comparing them.
std::vector<float> radix_sorted(std::vector<float> values) {
  const auto digit = [](float value, int place) {
    std::uint32_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    return (bits ^ ((0 - (bits >> 31)) | 1u << 31)) >> 8 * place & 255;
  };
  std::uint32_t starts[4][257] = {};
  for (const float value : values) {
    for (int place = 0; place < 4; ++place) ++starts[place][digit(value, place) + 1];
  }
  std::vector<float> next(values.size());
  for (int place = 0; place < 4; ++place, values.swap(next)) {
    std::partial_sum(starts[place], starts[place] + 257, starts[place]);
    for (const float value : values) next[starts[place][digit(value, place)]++] = value;
  }
  return values;
}

Index best_count_below(const std::vector<float>& sorted) {
  const Index n = length(sorted);
  std::vector<double> sums(n + 1);
  double squares = 0, least = kInfinity;
  for (Index k = 0; k < n; ++k) {
    sums[k + 1] = sums[k] + sorted[k];
    squares += static_cast<double>(sorted[k]) * sorted[k];
  }
  Index best = kFewestCells;
  const auto consider = [&](Index k) {
    const double all = static_cast<double>(n), low = static_cast<double>(k), high = all - low;
    const double within = std::max(squares - sums[k] * sums[k] * all / (low * high), 1e-300);
    const double loss = all * std::log(within) / 2 - low * std::log(low) - high * std::log(high);
    if (loss < least) least = loss, best = k;
  };
  const auto step = [n](Index k) { return 1 + std::min(k, n - k) / kFineness; };
  for (Index k = kFewestCells; k <= n - kFewestCells; k += step(k)) consider(k);
  const Index reach = step(best), last = std::min(best + reach, n - kFewestCells);
  for (Index k = std::max(best - reach, kFewestCells); k <= last; ++k) consider(k);
  return best;
}

}  // namespace

Cut best_cut(const std::vector<float>& values) {
  const std::vector<float> x = radix_sorted(values);
  const Index n = length(x), n_below = best_count_below(x);
  const double threshold = (static_cast<double>(x[n_below - 1]) + x[n_below]) / 2;
  const double low = x[n_below / 2], high = x[(n_below + n) / 2], reach = (high - low) / 8;
  const auto near = [&](double place) {
    return static_cast<double>(std::upper_bound(x.begin(), x.end(), place + reach) -
                               std::lower_bound(x.begin(), x.end(), place - reach));
  };
  const double peak = std::min(near(low), near(high));
  const double valley = std::min(near(threshold), near((low + high) / 2));
  const auto is_below = [&](double height, double n_errors) {
    return height * peak - valley > n_errors * std::sqrt(height * height * peak + valley);
  };
  const bool is_clear = is_below(kHighestValley, kClear) || is_below(1, kCertain);
  return {threshold, is_clear ? peak / (valley + 1) : 0};
}

}  // namespace netsift
