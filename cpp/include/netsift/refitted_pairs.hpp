// The partial correlations of chosen pairs of genes, by least squares on their neighbours.
#pragma once

#include <vector>

#include "netsift/lasso.hpp"
#include "netsift/sample.hpp"

namespace netsift {

// Each pair is given the other genes in its two columns of `neighbors`: at most `most_given`, the
// largest entries first.
std::vector<double> partial_correlations(const Sample& sample, const Coefficients& neighbors,
                                         const EdgeList& pairs, Index most_given, Runtime& runtime);

// A noisy gene cannot be fully conditioned on, so its neighbours seem to be joined. This is the
// shared neighbour that needs least noise to explain an edge, as a share of its variance.
struct ThirdGene {
  Gene gene = -1;  // none could
  double noise = 1;
};

std::vector<ThirdGene> third_genes(const Sample& sample, const Coefficients& neighbors,
                                   const EdgeList& pairs, Runtime& runtime);

struct ExaminedEdge {
  double partial_correlation;
  double p_value_without_one;  // without the sample that speaks most for it
  double p_value_if_swayed;    // the same, or 0 if no sample stands out
};

// `n_samples` is less any degrees of freedom that the table has lost. `leverages` is empty, or has
// each sample's in the covariates and factors that took them, which spread an extreme value about.
std::vector<ExaminedEdge> examine_edges(const Sample& sample, const Coefficients& neighbors,
                                        const EdgeList& pairs, Index n_samples,
                                        const std::vector<double>& leverages, Runtime& runtime);

}  // namespace netsift
