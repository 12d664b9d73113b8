// NIPALS for several pairs of penalties side by side, which share their start and their products.
#pragma once

#include <vector>

#include "netsift/scca.hpp"

namespace netsift {

class Nipals {
 public:
  // `total`, if given, is the lower triangle of X X' + Y Y', which spares forming the second.
  const std::vector<CanonicalPair>& solve(const GeneGroup& x, const GeneGroup& y,
                                          const std::vector<PenaltyPair>& penalties,
                                          const SolverOptions& options, Runtime& runtime,
                                          const double* total = nullptr);

  // Whether X X' and Y Y' are formed.
  static bool forms_kernels(Index n_rows, Index n_genes);

 private:
  // Leaves Y b in start_, for the leading singular vector b.
  void find_start(MatrixView x, MatrixView y, const double* total, double tol, Runtime& runtime);
  // Updates one side's weights and scores, for the fits that are still running.
  void update(const GeneGroup& group, bool is_x, const std::vector<PenaltyPair>& penalties);
  double threshold(const GeneGroup& group, const double* pulls, double alpha,
                   SparseVector& weights);

  std::vector<CanonicalPair> fits_;
  std::vector<Index> running_;
  std::vector<double> start_;
  std::vector<double> next_;
  std::vector<double> between_;
  std::vector<double> kernels_[2];  // X X' and Y Y'
  std::vector<double> scores_;      // a column for each running fit
  std::vector<double> pulls_;
  std::vector<Gene> found_;
  std::vector<double> spread_;  // zero between uses
  SparseVector updated_;
};

}  // namespace netsift
