#include "netsift/rate_sums.hpp"

#include <cmath>

#include "cells/runs.hpp"
#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kPairsPerTask = 4096;

// The mean of a gene's reliabilities, and their coefficient of variation.
std::pair<double, double> mean_and_variation(GeneTotals totals, Index j) {
  const auto n = static_cast<double>(totals.n_samples);
  const double mean = std::max(totals.gene_sums(kReliabilities, j) / n, 1e-100);
  const double squares = totals.gene_sums(kSquaredReliabilities, j) / n;
  return {mean, std::sqrt(std::max(squares / (mean * mean) - 1, 1e-4))};
}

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

void scale_up_informations(float* informations, Index n_rows, GeneTotals some, GeneTotals all) {
  std::vector<double> inverses, means, widenings;
  for (Index j = 0; j < all.gene_sums.cols; ++j) {
    const auto [own, own_variation] = mean_and_variation(some, j);
    const auto [mean, variation] = mean_and_variation(all, j);
    inverses.push_back(1 / (own * std::sqrt(static_cast<double>(some.n_samples))));
    means.push_back(mean * std::sqrt(static_cast<double>(all.n_samples)));
    widenings.push_back(variation / own_variation);
  }
  for (Index k = 0; k < all.gene_sums.cols; ++k) {
    for (Index i = 0; i < std::min(n_rows, k + 1); ++i) {
      float& sum = informations[i + k * n_rows];
      // The markers of one rare type exceed their means' product as far as that type is rare.
      const double excess = sum * inverses[i] * inverses[k] - 1;
      const double factor = 1 + excess * (excess > 0 ? widenings[i] * widenings[k] : 1);
      sum = static_cast<float>(factor * means[i] * means[k]);
    }
  }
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
