// The sums over the samples from which rates.hpp works. Each adds up over blocks of samples.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Each is samples x genes, as in CountScores. Below they are t, a and q.
struct ScoreBlock {
  SinglesView scores, reliabilities, variance_influences;
};

// The unit of each sample, numbered from 0. All is quickest if those of one unit stand together.
struct BlockUnits {
  std::vector<std::int32_t> of_samples;
  Index count = 0;
};

// The rows of gene_sums. The last is followed by one for each further unit.
enum GeneSum { kSquaredScores, kReliabilities, kSquaredReliabilities, kUnitVarianceInfluences };

std::vector<double> gene_sums(const ScoreBlock& block, const BlockUnits& units, Runtime& runtime);

// The first rows must hold this many genes, if there are so many, to show what all pairs share.
inline constexpr Index kReferenceGenes = 256;  // whose mean has a sixteenth of one pair's error

// The sums of t_i t_k, a_i a_k and (t_i t_k)^2, as add_pair_products leaves them.
struct PairSums {
  Index n_rows = 0;
  const float *products = nullptr, *informations = nullptr, *fourths = nullptr;

  Index place(Gene i, Gene k) const { return std::min(i, k) + std::max(i, k) * n_rows; }
};

struct GeneTotals {
  MatrixView gene_sums;
  Index n_samples;
};

// Turns the sums of a_i a_k in some samples into those in all, which spares a third of the
// products. A reliability follows the design and not the count. So the few show well how two go
// together, and each one's mean and spread are known from all.
void scale_up_informations(float* informations, Index n_rows, GeneTotals some, GeneTotals all);

// Adds to `sums`, as units x pairs, what each unit's products exceed their expected value by:
//
//   dof_factor t_i t_k - ratio (a_i a_k + bend_i t_i a_k + bend_k t_k a_i)
//
// where the ratio is a pair's weight. A sample moves the two levels too, and with them the
// reliabilities, which gives the terms in the bends.
void add_unit_residuals(const ScoreBlock& block, const BlockUnits& units,
                        const std::vector<double>& bends, double dof_factor, const EdgeList& pairs,
                        float* sums, Runtime& runtime);

}  // namespace netsift
