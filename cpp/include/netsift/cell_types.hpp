// Types of cell are groups that many genes set apart with a gap between them, so a continuum is one
// type.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// A cell is of the type with the largest weights' scores + offset.
struct TypeRule {
  std::vector<double> weights;  // genes x types
  std::vector<double> offsets;  // groups x types
};

// A condition's own levels follow its mix of types, which blurs the gaps. So the `scores` only show
// where to look, and the cells are placed by their `pooled` ones, from one level for all
// conditions. `groups` are the cells' donors or conditions, numbered from 0. None may be empty.
TypeRule find_cell_types(SinglesView scores, SinglesView pooled, const std::vector<Index>& groups,
                         Runtime& runtime);

}  // namespace netsift
