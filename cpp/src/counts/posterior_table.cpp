#include "counts/posterior_table.hpp"

#include <atomic>
#include <cmath>
#include <cstring>

#include "counts/posterior.hpp"

namespace netsift {
namespace {

// All genes share one grid of spreads, whose entries are computed when they are first needed. They
// are kept over the spread and its square, which leaves those of small counts nearly constant.
constexpr double kLogSpreadStep = 0.02;  // errs by at most 0.02%
constexpr int kSpreadNodes = 301;

std::atomic<std::uint64_t> shared_scores[kSpreadNodes][kTabulatedCounts][kLogMeanNodes];

Score shared_score(int level, int count, int node) {
  std::atomic<std::uint64_t>& entry = shared_scores[level][count][node];
  std::uint64_t bits = entry.load(std::memory_order_relaxed);
  Score score;
  if (bits == 0) {
    const double spread = kLeastSpread * std::exp(kLogSpreadStep * level);
    score = exact_score(count, log_mean_at(node), spread);
    score.mean /= static_cast<float>(spread);
    score.information /= static_cast<float>(spread * spread);
    std::memcpy(&bits, &score, sizeof bits);
    entry.store(bits, std::memory_order_relaxed);
  }
  std::memcpy(&score, &bits, sizeof bits);
  return score;
}

// Rounding must leave some information, and some doubt.
float bounded_information(float information) { return std::clamp(information, 1e-12f, 0.999999f); }

}  // namespace

Score exact_score(double count, double log_mean, double spread) {
  const Posterior z = posterior(count, log_mean, spread);
  return {static_cast<float>(z.mean), bounded_information(static_cast<float>(1 - z.variance))};
}

void PosteriorTable::fill(double spread, int largest, int first, int last) {
  const double place = std::max(0.0, std::log(spread / kLeastSpread) / kLogSpreadStep);
  const int level = std::min(static_cast<int>(place), kSpreadNodes - 2);
  const auto above = static_cast<float>(place - level), scale = static_cast<float>(spread);
  for (int count = 0; count <= largest; ++count) {
    for (int node = first; node <= last; ++node) {
      const Score low = shared_score(level, count, node),
                  high = shared_score(level + 1, count, node);
      const float information = low.information + above * (high.information - low.information);
      entries_[count * kLogMeanNodes + node] = {scale * (low.mean + above * (high.mean - low.mean)),
                                                bounded_information(scale * scale * information)};
    }
  }
}

}  // namespace netsift
