// Gene weights from sparse CCA over random partitions (Wang et al. 2015, section 2.3).
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/scca.hpp"

namespace netsift {

struct Experiments {
  MatrixView table;                            // samples x genes, on a moderate scale
  std::vector<std::vector<Index>> replicates;  // the rows of each experiment
  MatrixView whitening;                        // experiments x experiments; without data, none
};

// Knorm (Teng and Huang 2009): the inverse square root of the experiments' covariance in a
// Kronecker model. It alternates with the correlations of random subsets of the genes, and shrinks
// both towards independence.
std::vector<double> knorm_whitening(const Experiments& experiments, std::uint64_t seed,
                                    Runtime& runtime);

struct PartitionPlan {
  Index n_subsamples = 100;  // each with one replicate per experiment, and a share of the genes
  Index n_partitions = 10;   // of each subsample into two halves
  double gene_fraction = 0.7;
  std::uint64_t seed = 0;
  Index first = 0;  // the number of the first subsample, for a job that is run in blocks
};

struct PartitionWeights {
  // Penalties x subsamples x genes, the last varying fastest: the mean absolute weight over the
  // partitions. With C one penalty's matrix, the edge weights are C'C / n_subsamples.
  std::vector<float> factors;
  // Penalties x fits: the genes with a weight.
  std::vector<Gene> support_sizes;
  Index n_unconverged = 0;
};

// Every penalty is fitted to the same partitions. The result is the same for any number of threads.
PartitionWeights weigh_genes(const Experiments& experiments, const double* penalty_factors,
                             const std::vector<PenaltyPair>& penalties, const PartitionPlan& plan,
                             const SolverOptions& options, Runtime& runtime);

}  // namespace netsift
