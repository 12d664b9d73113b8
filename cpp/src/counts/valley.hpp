// Where some values part into two groups, and whether there is a valley between those.
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

inline constexpr Index kFewestCells = 10;  // on either side

struct Cut {
  double threshold;
  double depth;  // the lower peak over the valley, or 0 if there is no clear valley
};

// The likeliest cut of centred values into two normal groups (Kittler and Illingworth 1986).
Cut best_cut(const std::vector<float>& values);

}  // namespace netsift
