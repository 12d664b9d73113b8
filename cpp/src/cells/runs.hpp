// Consecutive samples that share a label, such as a donor.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/types.hpp"

namespace netsift {

struct Run {
  Index first, last;
  std::int32_t group;
};

inline std::vector<Run> runs_of(const std::vector<std::int32_t>& groups) {
  std::vector<Run> runs;
  for (Index c = 0; c < length(groups); ++c) {
    if (c == 0 || groups[c] != groups[c - 1]) runs.push_back({c, c, groups[c]});
    ++runs.back().last;
  }
  return runs;
}

}  // namespace netsift
