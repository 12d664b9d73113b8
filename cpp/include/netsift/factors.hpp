// Hidden factors: what many genes share, beyond what a sparse network among them explains.
//
// The candidates are the leading principal components. A network has large components too, but
// those tell nothing about a gene once its neighbours are known. So each gene is regressed first on
// its best few predictors, and then on components that were computed without it. The leading
// components that still improve these regressions are the factors.
//
// Each is shrunk by the ratio of the improvement that would be tolerable to its own. A strong
// factor all but vanishes. A weak one, which holds much of the network too, mostly stays.
#pragma once

#include <vector>

#include "netsift/sample.hpp"

namespace netsift {

struct HiddenFactors {
  Index count = 0;
  std::vector<double> scores;  // samples x count, centred and orthonormal
  std::vector<double> kept;    // what each is multiplied by, from 0 to 1 and rising
  // A milder shrinkage, for methods to which a factor is partly signal: it brings each strong
  // factor down to the size of the largest component that is not one (Cevid et al. 2020).
  std::vector<double> trimmed;
  Index lost_dof = 0;  // by `kept`
};

// `lost_dof` counts the covariates that were regressed out of the table beforehand.
HiddenFactors find_hidden_factors(MatrixView table, Index lost_dof, Runtime& runtime);

// In their order. A column's sign is arbitrary, so its largest entry is made positive.
void center_and_orthonormalize(double* columns, Index n_samples, Index count);

// What each factor takes from a standardised table, when it is multiplied by `kept`.
std::vector<double> variance_shares(MatrixView z, MatrixView scores,
                                    const std::vector<double>& kept);

// Writes the table, with each gene's part along each column of `scores` multiplied by `kept`.
void shrink_factors(MatrixView table, MatrixView scores, const std::vector<double>& kept,
                    double* out);

// For each sample, the share of an extreme value's square that this moves to the other samples.
std::vector<double> factor_leverages(MatrixView scores, const std::vector<double>& kept);

// The genes that correlate with some other beyond chance. The rest say nothing of what genes or
// samples share, and would only dilute the evidence for it.
std::vector<Gene> related_genes(const Sample& sample, Index lost_dof, Runtime& runtime);

}  // namespace netsift
