// The evidence for each edge of a time course.
//
// Each target is regressed on its own past, and then by forward selection on the sources. Most
// false edges of such a fit are stand-ins: genes that move with a true regulator. So an edge's
// statistic is the smallest that it keeps when any one other source joins the regression. It is
// lowered further where the evidence comes in runs of neighbouring steps, as after an unrecorded
// perturbation.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

struct LaggedEvidence {
  EdgeList statistics;         // by target; about chi-square, or less, where there is no edge
  std::vector<double> slopes;  // of the same edges, in their regressions
  std::vector<double> p_values_without_one;  // as for hold_without_one
  EdgeList clear;                 // the edges that the regressions kept; the weight is unused
  std::vector<double> residuals;  // of those regressions, steps x targets
};

// Both tables have centred columns of unit length, or zero. `before` has the genes of `after`, once
// for each lag. Edges have a column of `before` as their source, and only `sources` may be one.
// `leverages` are the steps' own in whatever was taken out of both tables, the mean included.
LaggedEvidence weigh_lagged_edges(MatrixView before, MatrixView after,
                                  const std::vector<double>& leverages,
                                  const std::vector<Gene>& sources, Runtime& runtime);

// For each pair: 1 if it predicts only forwards in time, and 1/2 if equally well backwards.
//
// A gene that only mirrors the target's true level, which noise hides, predicts it just as well
// backwards. A regulator does not (Haufe et al. 2013). Sources at later lags get 1. `levels` has
// the later values of each step, standardised like `before`.
std::vector<double> forward_weights(MatrixView before, MatrixView levels, const EdgeList& pairs,
                                    Runtime& runtime);

}  // namespace netsift
