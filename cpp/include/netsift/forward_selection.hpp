// Least-squares regressions that gain one predictor at a time, for as long as the extended BIC
// falls:
//
//   -n log(new residual variance / old) > 2 log(genes) + log(n)
#pragma once

#include <vector>

#include "netsift/gram.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

struct ForwardOptions {
  Index n_samples;
  Index most_predictors;
  bool earlier_only = false;  // a gene's predictors then come before it, which rules out cycles
  Index n_candidates = std::numeric_limits<Index>::max();  // only the first genes may predict
  Index n_screened = 0;  // the genes that count in the price, if these were picked from more
};

// The right side of that.
double predictor_price(Index n_samples, Index n_genes);

// The coefficients of each target, in the order in which they entered.
std::vector<SparseVector> select_forward(const GramSource& gram, const std::vector<Gene>& targets,
                                         const ForwardOptions& options, Runtime& runtime);

}  // namespace netsift
