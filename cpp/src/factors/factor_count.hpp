// Which of the leading components are hidden factors, and how strong they are.
#pragma once

#include "factors/components.hpp"

namespace netsift {

struct Factors {
  Components components;
  // For each: how many times more the genes' residuals vary along it than along other directions,
  // and what it is to be multiplied by.
  std::vector<double> variance_ratios;
  std::vector<double> kept;
};

// The genes must be in an order that does not depend on the input's, since they are dealt into
// folds. `dof` is the table's rank, were it wide.
Factors select_factors(const Sample& sample, Index dof, Runtime& runtime);

}  // namespace netsift
