// Refits a model on resamples of its tables and counts the edges that it selects.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/model.hpp"
#include "netsift/tally.hpp"

namespace netsift {

// A samples x genes table for each condition.
struct Design {
  std::vector<MatrixView> tables;
  bool paired = false;  // whether row r is the same subject in every table
};

struct ResamplePlan {
  Index n_resamples = 100;
  bool replace = true;  // bootstrap, or subsample
  double fraction = 1;  // of the rows, rounded down
  std::uint64_t seed = 0;
  Index first = 0;          // the number of the first resample, for a job that is run in blocks
  bool pool_steps = false;  // count the networks of all steps together
};

struct Resample {
  std::vector<std::vector<Draw>> draws;  // for each condition, by rising row
  std::uint64_t penalty_key;             // for the randomised lasso
};

// Within each condition, or by subject. It depends on (plan.seed, number) and the tables' sizes
// alone, not on the resamples drawn before it.
Resample draw_resample(const ResamplePlan& plan, const Design& design, Index number);

// The answer is identical for any number of threads.
Tally count_selections(const NetworkModel& model, const Design& design, const PenaltyPath& path,
                       const ResamplePlan& plan, Runtime& runtime);

}  // namespace netsift
