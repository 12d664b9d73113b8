// Sparse totals over resampled networks. All sums are integers, so their order cannot matter.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "netsift/types.hpp"

namespace netsift {

struct EdgeCount {
  static constexpr double kWeightUnit = 0x1p-30;

  Gene source;
  Gene target;
  std::int64_t times;
  std::int64_t weight_sum;  // in units of kWeightUnit

  double mean_weight() const {
    return kWeightUnit * static_cast<double>(weight_sum) / static_cast<double>(times);
  }
};

// The networks of one condition at one step of the path. add() may be called from several threads
// at once.
class StepTally {
 public:
  explicit StepTally(Index n_genes);

  void add(const EdgeList& network, const Convergence& convergence);

  const std::vector<EdgeCount>& edges() const { return edges_; }  // sorted by pair
  const Convergence& convergence() const { return convergence_; }
  Index n_unconverged() const { return n_unconverged_; }

  // Of each gene's rank by degree: 1 is the best connected, and ties share their mean rank.
  std::vector<double> mean_ranks() const;
  std::vector<double> rank_deviations() const;

 private:
  std::unique_ptr<std::mutex> mutex_;
  Index n_networks_ = 0;
  Index n_unconverged_ = 0;
  Convergence convergence_;
  std::vector<EdgeCount> edges_;
  std::vector<EdgeCount> merged_;
  std::vector<std::int64_t> doubled_rank_sums_;
  std::vector<std::int64_t> doubled_rank_squares_;
};

struct Tally {
  Tally(Index n_genes, Index n_steps, Index n_conditions, Index n_resamples);
  Tally(Tally&&) = default;

  StepTally& at(Index step, Index condition) { return parts.at(step * n_conditions + condition); }

  Index n_conditions;
  std::vector<StepTally> parts;
  // Per resample: the edges selected at one step or more, summed over the conditions.
  std::vector<Index> union_sizes;
};

// Feeds the path of one resample to a tally. Different resamples may be fed concurrently.
class ResampleRecorder {
 public:
  ResampleRecorder(Tally& tally, Index resample)
      : tally_(tally), resample_(resample), seen_(tally.n_conditions) {}

  void record(Index step, Index condition, const EdgeList& network, const Convergence& convergence);

 private:
  Tally& tally_;
  Index resample_;
  std::vector<EdgeList> seen_;
};

}  // namespace netsift
