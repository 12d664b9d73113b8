// Refits a model on resamples of a table and counts the edges that it selects.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/model.hpp"
#include "netsift/tally.hpp"

namespace netsift {

struct ResamplePlan {
  Index n_resamples = 100;
  bool replace = true;  // bootstrap, or subsample
  double fraction = 1;  // of the rows, rounded down
  std::uint64_t seed = 0;
};

struct Resample {
  std::vector<Draw> draws;    // by rising row
  std::uint64_t penalty_key;  // for the randomised lasso
};

// Depends on (plan.seed, number) alone, not on the resamples drawn before it.
Resample draw_resample(const ResamplePlan& plan, Index n_rows, Index number);

// The answer is identical for any number of threads.
Tally count_selections(const NetworkModel& model, MatrixView table, const PenaltyPath& path,
                       const ResamplePlan& plan, Runtime& runtime);

}  // namespace netsift
