// The posterior for the many samples of one gene. Small counts repeat, so they are interpolated
// between the nodes of a grid of log means.
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

// Rates that vary by less than 1%, or more than 50-fold in one deviation, are beyond any data.
inline constexpr double kLeastSpread = 0.01, kMostSpread = 4;
inline constexpr float kLargestLogMean = 30;
inline constexpr float kNodesPerUnit = 4;  // errs by under 1% of the mean count, and smoothly
inline constexpr int kLogMeanNodes = static_cast<int>(2 * kLargestLogMean * kNodesPerUnit) + 2;
inline constexpr int kTabulatedCounts = 48;

inline double log_mean_at(Index node) {
  return static_cast<double>(node) / kNodesPerUnit - kLargestLogMean;
}

struct Score {
  float mean;         // of z
  float information;  // 1 less its variance
};

Score exact_score(double count, double log_mean, double spread);

class PosteriorTable {
 public:
  // Makes the entries of the counts 0 .. `largest` valid at the nodes `first` .. `last`.
  void fill(double spread, int largest, int first, int last);

  // Counts x nodes, by rows.
  const Score* entries() const { return entries_.data(); }

 private:
  std::vector<Score> entries_ = std::vector<Score>(kTabulatedCounts * kLogMeanNodes);
};

}  // namespace netsift
