// Sorting by pair in linear time: a comparison sort of the edges would rival the solvers' cost.
#pragma once

#include <numeric>
#include <vector>

#include "netsift/types.hpp"

namespace netsift {

// Stable, so entries of the same pair keep their order.
template <class Pair>
void sort_by_pair(std::vector<Pair>& pairs, Index n_genes) {
  std::vector<Pair> sorted(pairs.size());
  std::vector<Index> next(n_genes + 1);
  for (Gene Pair::* end : {&Pair::target, &Pair::source}) {
    std::fill(next.begin(), next.end(), 0);
    for (const Pair& pair : pairs) ++next[pair.*end + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (const Pair& pair : pairs) sorted[next[pair.*end]++] = pair;
    pairs.swap(sorted);
  }
}

}  // namespace netsift
