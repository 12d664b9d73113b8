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

}  // namespace netsift
