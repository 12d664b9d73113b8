// The partial correlations of chosen pairs of genes, by least squares on their neighbours.
#pragma once

#include <vector>

#include "netsift/lasso.hpp"
#include "netsift/sample.hpp"

namespace netsift {

struct RefittedPairs {
  std::vector<double> correlations;
  std::vector<double> n_given;
  // The mean of x^2 y^2, over that of normal residuals: large where few samples carry the pair.
  std::vector<double> tail_ratios;
  // Samples x pairs: each sample's influence, xy - r (x^2 + y^2) / 2 of the two standardised
  // residuals. Its mean is zero, and its variance over the number of samples is that of r.
  std::vector<double> influences;
};

// Each pair is given the other genes in its two columns of `neighbors`: at most `most_given`, the
// largest entries first.
RefittedPairs refit_pairs(const Sample& sample, const Coefficients& neighbors,
                          const EdgeList& pairs, Index most_given, Runtime& runtime);

}  // namespace netsift
