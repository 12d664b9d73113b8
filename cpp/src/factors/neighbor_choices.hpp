// A gene's best few predictors, with more and more of the leading components taken out.
#pragma once

#include <vector>

#include "factors/components.hpp"

namespace netsift {

// More would predict little more, and each takes a degree of freedom from the components.
inline constexpr Index kMostNeighbors = 8;

// For each of the rising `counts` of components: the neighbours, in the order of their entry.
using NeighborChoices = std::vector<std::vector<Gene>>;

std::vector<NeighborChoices> choose_neighbors(const GramSource& gram, const Components& components,
                                              const std::vector<Index>& counts,
                                              const std::vector<Gene>& targets, Index dof,
                                              Runtime& runtime);

}  // namespace netsift
