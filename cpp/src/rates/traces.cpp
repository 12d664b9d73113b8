// What all pairs have in common, as some reference genes show it.
//
// An error in a direction d adds d_i b_k + b_i d_k to the correlations. Most pairs are unrelated,
// so b is fitted to each gene's correlations with the reference genes, by Tukey's biweight.

#include "linalg/cholesky.hpp"
#include "linalg/correlations.hpp"
#include "linalg/dense.hpp"
#include "rates/tile.hpp"
#include "resample/parallel.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

constexpr Index kGenesForDonors = 64;     // whose 2,016 pairs give a mean variance to a few percent
constexpr int kIterations = 12;           // each takes about a third off the error
constexpr double kBiweightLimit = 4.685;  // in standard deviations
// Among many samples a large trace is itself far out, and would be passed over like an edge. So the
// limit is at first that of a few samples, whose number grows as fast as the error falls.
constexpr double kFirstSamples = 1000;
constexpr double kGrowth = 1.5;

}  // namespace

// In an order that follows from the values, so that the order of the genes does not matter.
std::vector<Gene> Rates::reference_genes() const {
  const Index n_rows = data_.pair_sums.n_rows;
  std::vector<Gene> genes = listed(0, static_cast<Gene>(n_rows ? n_rows : data_.n_genes));
  std::sort(genes.begin(), genes.end(), [&](Gene a, Gene b) { return lengths_[a] > lengths_[b]; });
  while (!genes.empty() && lengths_[genes.back()] == 0) genes.pop_back();
  return thinned(genes, kReferenceGenes);
}

// One pair's own estimate is too rough to show a few percent, which double the far tail.
void Rates::fit_widening() {
  const std::vector<Gene> reference = reference_genes();
  if (length(reference) < 2) return;
  Tile tile;
  tile.fill(*this, reference, reference);
  std::vector<double> factors;
  for (Index col = 0; col < length(reference); ++col) {
    for (Index row = 0; row < col; ++row) factors.push_back(tile.tail_factor(row, col));
  }
  const auto middle = factors.begin() + length(factors) / 2;
  std::nth_element(factors.begin(), middle, factors.end());
  least_widening_ = std::max(1.0, *middle);
}

GeneLists Rates::reference_pairs() const {
  const std::vector<Gene> reference = thinned(reference_genes(), kGenesForDonors);
  GeneLists pairs;
  for (Index col = 0; col < length(reference); ++col) {
    for (Index row = 0; row < col; ++row) pairs.push_back({reference[row], reference[col]});
  }
  return pairs;
}

// A few donors can agree on one pair by chance, so they differ at least as they do in the mean.
void Rates::fit_donor_widening(const UnitResiduals& residuals, Runtime& runtime) {
  double sum = 0, count = 0;
  for (const RateEstimate& estimate : estimates(reference_pairs(), true, residuals, runtime)) {
    if (!std::isfinite(estimate.variance)) continue;
    sum += variance_by_donor(estimate) / estimate.variance;
    ++count;
  }
  donor_widening_ = std::max(1.0, sum / std::max(count, 1.0));
}

void Rates::fit_traces(Runtime& runtime) {
  const Index p = data_.n_genes, count = data_.directions.cols;
  traces_.resize(count * p);
  for (Index j = 0; j < p; ++j) {
    for (Index m = 0; m < count; ++m) directions_.push_back(data_.directions(j, m));
  }
  const std::vector<Gene> reference = reference_genes();
  const Index size = length(reference);
  if (count == 0 || size < 2) return;

  // Reference genes x genes. A weight is relative to that of two normal genes.
  std::vector<double> correlations(size * p), weights(size * p), pulls(size * p);
  const Blocks blocks{p, kGenesPerTile};
  parallel_for_with<Tile>(runtime, blocks.n_blocks(), [&](Index block, Tile& tile) {
    tile.fill(*this, reference, listed(blocks.begin(block), blocks.end(block)));
    for (Gene j = blocks.begin(block); j < blocks.end(block); ++j) {
      for (Index row = 0; row < size && lengths_[j] > 0; ++row) {
        if (reference[row] == j) continue;
        correlations[row + j * size] = tile.correlation(row, j - blocks.begin(block));
        weights[row + j * size] = 1 / tile.widening(row, j - blocks.begin(block));
      }
    }
  });

  const auto dof = static_cast<double>(data_.dof);
  const MatrixView directions{directions_.data(), count, p}, traces{traces_.data(), count, p};
  std::vector<double> copy, other, priors, hessian(count * count), steps(count * p), half(size * p);
  const MatrixView own = copy_columns(directions, reference, copy);
  outer_product(own, hessian.data());
  for (Index m = 0; m < count; ++m) {
    priors.push_back(1 / (dof * data_.trace_sizes[m] * data_.trace_sizes[m]));
    hessian[m + m * count] += priors[m];
  }
  UpdatableCholesky factor;
  factor.assign(hessian.data(), count);

  double n_samples = std::min(dof, kFirstSamples);
  for (int n_settled = 0;; n_samples = std::min(dof, kGrowth * n_samples)) {
    cross_product(own, traces, pulls.data(), size);
    cross_product(copy_columns(traces, reference, other), directions, half.data(), size);
    for (Index k = 0; k < size * p; ++k) pulls[k] = correlations[k] - pulls[k] - half[k];
    std::vector<double> histogram(EdgeScan::kBins);
    for (const Gene j : reference) {
      for (Index k = j * size; k < (j + 1) * size; ++k) {
        histogram[histogram_bin(std::abs(pulls[k]) * std::sqrt(dof * weights[k]))] +=
            weights[k] > 0;
      }
    }
    null_spread_ = fitted_spread(histogram);
    if (n_samples == dof && n_settled++ == kIterations) return;
    const double scale = n_samples / std::pow(kBiweightLimit * null_spread_, 2);
    for (Index k = 0; k < size * p; ++k) {
      const double closeness = std::max(0.0, 1 - scale * weights[k] * pulls[k] * pulls[k]);
      pulls[k] *= weights[k] * closeness * closeness;
    }
    product(own, {pulls.data(), size, p}, steps.data());
    for (Index j = 0; j < p; ++j) {
      double *step = &steps[j * count], *trace = &traces_[j * count];
      for (Index m = 0; m < count; ++m) step[m] -= priors[m] * trace[m];
      factor.solve_lower(step);
      factor.solve_upper(step);
      for (Index m = 0; m < count; ++m) trace[m] += step[m] / 2;  // each pair moves both its genes
    }
    runtime.checkpoint();
  }
}

}  // namespace netsift
