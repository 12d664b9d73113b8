// Types of cell are groups that many genes set apart with a gap between them, so a continuum is one
// type.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// A cell of type `parent` passes to the next new type if weights' scores > threshold.
struct TypeSplit {
  std::int32_t parent;
  std::vector<double> weights;  // for each gene
  double threshold;
};

// Split k makes the type k + 1, from the cells' standardised scores. A condition's own levels
// follow its mix of types, which blurs the gaps. So the cells are placed by their `pooled` scores,
// from one level for all conditions.
std::vector<TypeSplit> find_cell_types(MatrixView scores, MatrixView pooled, Runtime& runtime);

}  // namespace netsift
