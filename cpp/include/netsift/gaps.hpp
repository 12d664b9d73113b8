// Values for the gaps of a table that add no dependence of their own.
//
// A fixed value, such as a median, hides a gene from the regressions of its neighbours, which then
// seem to be joined. So each gap is drawn from its distribution given the hidden factors and the
// gene's clear neighbours. Draws and fits take turns (stochastic EM; Celeux and Diebolt 1985).
// Pairs outside that model are then conditionally independent in the filled cells too.
//
// Gaps may prefer low values. As in Heckman (1979), a value is missing where a normal variable that
// correlates with it falls below the gene's limit. All genes share that correlation.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

struct FilledTable {
  std::vector<double> values;
  double censoring = 0;  // that correlation: 0 for gaps at random, and 1 for a detection limit
};

// A gap is NaN. Each gene has at least one value, and a constant one stays so. `lost_dof` counts
// the covariates that were regressed out beforehand.
FilledTable draw_gaps(MatrixView table, Index lost_dof, Runtime& runtime);

}  // namespace netsift
