// What one Poisson count says of the standard normal z in its mean, exp(log_mean + spread z).
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

struct Posterior {
  double mean;
  double variance;
};

Posterior posterior(double count, double log_mean, double spread);

// Means over the counts that the model gives, with t = E[z | count] and q = E[z^2 - 1 | count].
struct ScoreMoments {
  double reliability;  // of t z, which is also that of t^2
  double bend;         // of t (z^2 - 1)
  double twist;        // of t (z^3 - 3 z)
  double q_variance;   // given t
};

ScoreMoments expected_moments(double log_mean, double spread);

// The posterior for the many samples of one gene. Small counts repeat, so they are interpolated
// between nodes, each of which is computed when it is first needed.
class PosteriorTable {
 public:
  static constexpr double kStep = 0.25;  // errs by under 1% of the mean count, and smoothly

  // Between a node and the next.
  struct Place {
    Index node;
    double above;
  };

  void reset(double spread, double lowest_log_mean, double highest_log_mean, Index n_samples);

  Index n_nodes() const { return n_nodes_; }
  double log_mean_at(Index node) const { return first_ + kStep * static_cast<double>(node); }

  Place place_of(double log_mean) const {
    const double place = (log_mean - first_) / kStep;
    const auto node = static_cast<Index>(place);
    return {node, place - static_cast<double>(node)};
  }

  Posterior at(double count, double log_mean) {
    const auto row = count < kMostCounts ? static_cast<Index>(count) : 0;
    if (entries_.empty() || static_cast<double>(row) != count) {
      return posterior(count, log_mean, spread_);
    }
    const auto [node, above] = place_of(log_mean);
    const Posterior low = stored(row, node), high = stored(row, node + 1);
    return {low.mean + above * (high.mean - low.mean),
            low.variance + above * (high.variance - low.variance)};
  }

 private:
  static constexpr int kMostCounts = 48;

  Posterior stored(Index count, Index node) {
    Posterior& entry = entries_[count * n_nodes_ + node];
    if (entry.variance == 0)
      entry = posterior(static_cast<double>(count), log_mean_at(node), spread_);
    return entry;
  }

  double spread_ = 1;
  double first_ = 0;
  Index n_nodes_ = 0;
  std::vector<Posterior> entries_;
};

}  // namespace netsift
