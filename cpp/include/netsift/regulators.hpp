// Which regulators each gene depends on.
//
// The test is the edge test, with only regulators as predictors: does a gene go with this
// regulator, given the other regulators? The ranking is by the randomised lasso on half-samples
// (Haury et al. 2012), which rewards a regulator for being among a target's first to enter.
//
// Every table here has the regulators as its first columns. Targets are independent of each other,
// so the other genes can be handed over a block at a time.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/edge_test.hpp"

namespace netsift {

struct RegulatorOptions {
  Index n_samples = 0;   // less any degrees of freedom that the tested table has lost
  double threshold = 3;  // the smallest |statistic| to list
  Index n_ranked = 50;   // the most regulators to rank for one target
  Index n_resamples = 100;
  std::uint64_t seed = 0;
};

struct RegulatorScan {
  std::vector<std::int64_t> histogram;  // as in EdgeScan
  // These three are parallel, by target: the pairs that reach the threshold.
  EdgeList statistics;
  std::vector<double> partial_correlations;
  std::vector<double> scores;
  EdgeList ranking;  // by target, with the score as the weight
  Convergence convergence;
};

// `tested` has its hidden factors taken out, and `ranked` is the same table with them only trimmed.
// `among_regulators` are the edge test's regressions for the regulators alone.
RegulatorScan scan_regulators(const Sample& tested, MatrixView ranked,
                              const Coefficients& among_regulators, GeneRange targets,
                              const RegulatorOptions& options, Runtime& runtime);

// The first `count` variables to enter a least-angle regression (Efron et al. 2004) with Gram
// matrix Q and correlations c, where variable i's penalty is divided by weights[i].
std::vector<Gene> first_to_enter(MatrixView gram, const double* correlations, const double* weights,
                                 Index count);

}  // namespace netsift
