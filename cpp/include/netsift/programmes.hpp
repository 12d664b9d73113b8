// The broad programmes of a table, and how far a ranking of regulators should lean on them.
//
// One gene's level in a single cell is mostly noise, but its correlations with all other genes are
// not. Those are its profile, once the few strongest components are capped. A regulator then scores
// for the genes whose profiles are like its own.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

struct Programmes {
  std::vector<double> scores;     // samples x the leading components, orthonormal
  std::vector<double> variances;  // falling, where a gene has 1
  double chance = 0;              // the variance that the components of unrelated genes reach
  double weight = 0;              // of like profiles in the ranking
};

// The genes that programmes are found from: some regulators, and then others. `order` has all
// genes, the most variable first.
std::vector<Gene> programme_genes(const std::vector<bool>& is_regulator,
                                  const std::vector<Gene>& order);

// `is_regulator` is for the columns of the table, which has those genes.
Programmes find_programmes(MatrixView table, const std::vector<bool>& is_regulator,
                           Runtime& runtime);

// Samples x components. A gene's products with these are its profile, where the orthonormal
// `factors` have been multiplied by `trimmed` in that gene. It is empty if profiles have no weight.
std::vector<double> profile_basis(const Programmes& programmes, MatrixView factors,
                                  const std::vector<double>& trimmed);

}  // namespace netsift
