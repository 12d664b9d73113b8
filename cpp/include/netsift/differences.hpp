// The evidence that conditions differ in their networks.
//
// Every table here has the samples of one condition after those of another, and each gene has mean
// 0 and variance 1 within each condition.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/edge_test.hpp"

namespace netsift {

struct StackedConditions {
  MatrixView table;
  std::vector<Index> sizes;
  Index lost_dof = 0;  // by all conditions together
};

// The pairs that may have an edge in some condition.
struct CandidatePairs {
  // The weight is the edge test's statistic in all samples together, or 0 for a pair that only a
  // regression suggests.
  EdgeList pairs;
  std::vector<double> null_spreads;  // by which those statistics were divided
  Coefficients neighbors;            // of each gene, in any condition
  Index most_given = 0;              // of the neighbours, in one pair's refit
};

CandidatePairs choose_candidates(const StackedConditions& data, const EdgeTestStages& stages,
                                 Runtime& runtime);

// Each gene's squared correlations with all genes, itself included. The columns have unit length.
std::vector<double> squared_correlation_sums(MatrixView z, Runtime& runtime);

// A sample's influence is xy - r (x^2 + y^2) / 2, of a pair's two standardised residuals. Its mean
// is zero, and its variance over the number of samples is that of r.
struct PlainCorrelations {
  std::vector<double> correlations;
  std::vector<double> influences;  // samples x pairs
};

PlainCorrelations plain_correlations(const Sample& sample, const EdgeList& pairs, Runtime& runtime);

struct ConditionRefits {
  std::vector<double> correlations;       // pairs x conditions, all given the same neighbours
  std::vector<double> variances;          // of their Fisher transforms
  std::vector<double> influences;         // samples x pairs, of unit length within each condition
  std::vector<double> pooled_influences;  // on the plain correlation in all samples
};

ConditionRefits refit_conditions(const StackedConditions& data, const Coefficients& neighbors,
                                 const EdgeList& pairs, Index most_given, Runtime& runtime);

// For each labelling: the weighted sum of the pairs' chi-squares for a change in their correlation,
// and the largest chi-square after adding twice the logarithm of its weight.
struct CorrelationChanges {
  std::vector<double> summed;
  std::vector<double> largest;
};

// `labels` is samples x labellings, and numbers the conditions. `variances` are those of the pairs'
// Fisher transforms, for one sample.
CorrelationChanges correlation_changes(MatrixView table, const EdgeList& weighted_pairs,
                                       const std::vector<double>& variances,
                                       const std::vector<std::int32_t>& labels, Runtime& runtime);

// The variance of sum_a w_a (x_a'g)^2 for standard normal g, which is 2 sum_ab w_a w_b (x_a'x_b)^2.
// The columns x have unit length, and each column of `weights` gives one sum.
std::vector<double> variances_of_squares(MatrixView columns,
                                         const std::vector<SparseVector>& weights,
                                         Runtime& runtime);

}  // namespace netsift
