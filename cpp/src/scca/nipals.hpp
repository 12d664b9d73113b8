// NIPALS for several pairs of penalties side by side, which share their start and each read of the
// tables.
#pragma once

#include <vector>

#include "linalg/buffer.hpp"
#include "netsift/scca.hpp"

namespace netsift {

class Nipals {
 public:
  // `total`, if given, is X X' + Y Y', which spares forming the second.
  const std::vector<CanonicalPair>& solve(const GeneGroup& x, const GeneGroup& y,
                                          const std::vector<PenaltyPair>& penalties,
                                          const SolverOptions& options, Runtime& runtime,
                                          const double* total = nullptr);

  // Whether X X' and Y Y' are formed.
  static bool forms_kernels(Index n_rows, Index n_genes);

 private:
  // One side of one fit. The weights are `scale` times `values`, which saves a pass to scale them.
  struct Weights {
    void start(const GeneGroup& group, double alpha);
    void write(SparseVector& out) const;

    std::vector<double> thresholds;
    std::vector<double> values;
    std::vector<double> next_values;
    double scale;
  };

  // Leaves Y b in start_, for the leading singular vector b.
  void find_start(MatrixView x, MatrixView y, const double* total, double tol, Runtime& runtime);
  // Updates one side's weights and scores, for the fits that are still running.
  void update(const GeneGroup& group, int side);
  void keep_nearest_gene(MatrixView z, const double* scores, Weights& weights, double* sum);

  std::vector<CanonicalPair> fits_;
  std::vector<Index> running_;
  std::vector<double> start_;
  std::vector<double> next_;
  std::vector<double> between_;
  Buffer kernels_[2];           // X X' and Y Y'
  std::vector<double> scores_;  // a column for each running fit
  std::vector<double> next_scores_;
  std::vector<double> x_scores_;
  std::vector<Weights> weights_[2];  // of each fit, for X and for Y
  std::vector<double> neg_gradients_;
};

}  // namespace netsift
