// Sparse totals over resampled networks. All sums are integers, so their order cannot matter, and
// tallies of different resamples add up to the tally of all.
#pragma once

#include <cstdint>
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

// Of some networks on the same genes.
struct Totals {
  Totals() = default;
  Totals(const EdgeList& network, const Convergence& convergence, Index n_genes);

  void add(const Totals& other);

  // Of each gene's rank by degree: 1 is the best connected, and ties share their mean rank.
  std::vector<double> mean_ranks() const;
  std::vector<double> rank_deviations() const;

  std::vector<EdgeCount> edges;  // sorted by pair
  Index n_networks = 0;
  Index n_unconverged = 0;
  Convergence convergence;
  std::vector<std::int64_t> doubled_rank_sums;
  std::vector<std::int64_t> doubled_rank_squares;
};

// The totals of each condition at each step of a path.
struct Tally {
  Tally(Index n_steps, Index n_conditions);
  Tally(Tally&&) = default;

  Totals& at(Index step, Index condition) { return parts.at(step * n_conditions + condition); }
  // May be called from several threads at once.
  void add(Index step, Index condition, const Totals& totals);

  Index n_conditions;
  std::vector<Totals> parts;
  // Per resample: the edges selected at one step or more, summed over the conditions.
  std::vector<Index> union_sizes;

 private:
  std::vector<std::mutex> mutexes_;
};

// Feeds the path of one resample to a tally. Different resamples may be fed concurrently.
class ResampleRecorder {
 public:
  // If `pooled`, the tally has one step, which takes the networks of all.
  ResampleRecorder(Tally& tally, Index n_genes, bool pooled)
      : tally_(tally), n_genes_(n_genes), pooled_(pooled), own_(tally.n_conditions) {}

  void record(Index step, Index condition, const EdgeList& network, const Convergence& convergence);

  // Returns the resample's entry in union_sizes.
  Index finish();

 private:
  Tally& tally_;
  Index n_genes_;
  bool pooled_;
  std::vector<Totals> own_;
};

}  // namespace netsift
