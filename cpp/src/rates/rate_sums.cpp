#include "netsift/rate_sums.hpp"

#include "cells/runs.hpp"
#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kPairsPerTask = 4096;

}  // namespace

std::vector<double> gene_sums(const ScoreBlock& block, const BlockUnits& units, Runtime& runtime) {
  const Index n = block.scores.rows, size = kUnitVarianceInfluences + units.count;
  const std::vector<Run> runs = runs_of(units.of_samples);
  std::vector<double> sums(size * block.scores.cols);
  parallel_for(runtime, block.scores.cols, [&](Index j) {
    const float *t = block.scores.column(j), *a = block.reliabilities.column(j);
    const float* q = block.variance_influences.column(j);
    double* own = &sums[j * size];
    own[kSquaredScores] = dot(t, t, n);
    own[kReliabilities] = sum_of(0, n, [=](Index c) { return a[c]; });
    own[kSquaredReliabilities] = dot(a, a, n);
    for (const auto& [first, last, unit] : runs) {
      own[kUnitVarianceInfluences + unit] += sum_of(first, last, [=](Index c) { return q[c]; });
    }
  });
  return sums;
}

void add_unit_residuals(const ScoreBlock& block, const BlockUnits& units,
                        const std::vector<double>& bends, double dof_factor, const EdgeList& pairs,
                        float* sums, Runtime& runtime) {
  const std::vector<Run> runs = runs_of(units.of_samples);
  const Blocks tasks{length(pairs), kPairsPerTask};
  parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
    for (Index k = tasks.begin(task); k < tasks.end(task); ++k) {
      const auto [i, j, weight] = pairs[k];
      const float *t = block.scores.column(i), *a = block.reliabilities.column(i);
      const float *s = block.scores.column(j), *b = block.reliabilities.column(j);
      const auto factor = static_cast<float>(dof_factor), ratio = static_cast<float>(weight);
      const auto own = static_cast<float>(weight * bends[i]);
      const auto other = static_cast<float>(weight * bends[j]);
      for (const auto& [first, last, unit] : runs) {
        sums[unit + k * units.count] += static_cast<float>(sum_of(first, last, [=](Index c) {
          return (factor * t[c] - other * a[c]) * s[c] - (ratio * a[c] + own * t[c]) * b[c];
        }));
      }
    }
  });
}

}  // namespace netsift
