#include "scca/nipals.hpp"

#include <numeric>
#include <utility>

#include "lasso/l1.hpp"
#include "linalg/dense.hpp"
#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "netsift/random.hpp"

namespace netsift {
namespace {

constexpr Index kMostPowerSteps = 2000;
constexpr Index kFewestForProduct = 4;  // fewer vectors are projected one by one

double normalize(double* values, Index count) {
  const double size = std::sqrt(kernels().dot(values, values, count));
  const double scale = size > 0 ? 1 / size : 0;
  for (Index i = 0; i < count; ++i) values[i] *= scale;
  return size;
}

double correlation(MatrixView x, MatrixView y, const CanonicalPair& fit,
                   std::vector<double>& room) {
  room.resize(2 * x.rows);
  double* u = room.data();
  double* v = u + x.rows;
  combine_columns(x, fit.x_weights, u);
  combine_columns(y, fit.y_weights, v);
  normalize(u, x.rows);
  normalize(v, x.rows);
  return kernels().dot(u, v, x.rows);
}

// Steps between checkpoints, which would show in the time of the smallest fits.
Index poll_period(Index work_per_step) { return work_per_step < 100000 ? 32 : 1; }

}  // namespace

// They must be small beside the tables, and quick enough to form that Ctrl-C is not kept waiting.
bool Nipals::forms_kernels(Index n_rows, Index n_genes) {
  return n_rows <= n_genes && std::pow(n_rows, 2) * static_cast<double>(n_genes) < 5e9;
}

// Power iteration on Y Y' X X'.
void Nipals::find_start(MatrixView x, MatrixView y, const double* total, double tol,
                        Runtime& runtime) {
  const Index n = x.rows;
  const bool stored = forms_kernels(n, x.cols + y.cols);
  if (stored) {
    for (std::vector<double>& kernel : kernels_) kernel.resize(n * n);
    lower_outer_product(x, kernels_[0].data());
    if (!total) lower_outer_product(y, kernels_[1].data());
    for (Index j = 0; j < n; ++j) {
      for (Index i = j; i < n; ++i) {
        const Index cell = i + j * n;
        if (total) kernels_[1][cell] = total[cell] - kernels_[0][cell];
        for (std::vector<double>& kernel : kernels_) kernel[j + i * n] = kernel[cell];
      }
    }
  }
  const Kernels& vector = kernels();
  const auto apply = [&](int side, const std::vector<double>& in, std::vector<double>& out) {
    out.resize(n);
    if (stored) return vector.project({kernels_[side].data(), n, n}, in.data(), out.data());
    const MatrixView z = side == 0 ? x : y;
    pulls_.resize(z.cols);
    vector.project(z, in.data(), pulls_.data());
    std::fill(out.begin(), out.end(), 0.0);
    for (Index j = 0; j < z.cols; ++j) vector.axpy(pulls_[j], z.column(j), out.data(), n);
  };

  start_.resize(n);
  for (Index i = 0; i < n; ++i) start_[i] = unit_interval(mix(i + 1)) - 0.5;
  for (Index step = 1; step <= kMostPowerSteps; ++step) {
    apply(0, start_, between_);
    apply(1, between_, next_);
    normalize(next_.data(), n);
    vector.axpy(-1, next_.data(), start_.data(), n);
    const double change = vector.dot(start_.data(), start_.data(), n);
    start_.swap(next_);
    if (change <= tol * tol) break;
    if (step % poll_period(n * (stored ? n : x.cols + y.cols)) == 0) runtime.checkpoint();
  }

  // Scaled as Y b for a unit b, which is along Y'X X' start.
  apply(0, start_, between_);
  apply(1, between_, start_);
  const double size = std::sqrt(std::max(0.0, vector.dot(between_.data(), start_.data(), n)));
  for (double& entry : start_) entry = size > 0 ? entry / size : 0;
}

// Returns the largest change of a weight.
double Nipals::threshold(const GeneGroup& group, const double* pulls, double alpha,
                         SparseVector& weights) {
  const Index count = group.columns.cols;
  const double* factors = group.penalty_factors;
  const Index n_found = kernels().find_exceeding(pulls, alpha, factors, count, found_.data());
  updated_.index.assign(found_.begin(), found_.begin() + n_found);
  updated_.value.resize(n_found);
  for (Index k = 0; k < n_found; ++k) {
    updated_.value[k] = soft_threshold(pulls[found_[k]], alpha * factors[found_[k]]);
  }
  if (n_found == 0) {
    Gene best = -1;
    double nearest = -kInfinity;
    for (Gene i = 0; i < count; ++i) {
      const double margin = std::abs(pulls[i]) - alpha * factors[i];
      if (margin > nearest && pulls[i] != 0) {
        nearest = margin;
        best = i;
      }
    }
    if (best >= 0) updated_.push(best, std::copysign(1.0, pulls[best]));
  }
  normalize(updated_.value.data(), updated_.size());

  double change = 0;
  if (weights.index == updated_.index) {  // as in all but the first few iterations
    for (Index k = 0; k < weights.size(); ++k) {
      change = std::max(change, std::abs(weights.value[k] - updated_.value[k]));
    }
    weights.value.swap(updated_.value);
    return change;
  }
  for (Index k = 0; k < weights.size(); ++k) spread_[weights.index[k]] = weights.value[k];
  for (Index k = 0; k < updated_.size(); ++k) spread_[updated_.index[k]] -= updated_.value[k];
  for (const SparseVector* each : {&weights, &updated_}) {
    for (const Gene i : each->index)
      change = std::max(change, std::abs(std::exchange(spread_[i], 0)));
  }
  std::swap(weights, updated_);
  return change;
}

void Nipals::update(const GeneGroup& group, bool is_x, const std::vector<PenaltyPair>& penalties) {
  const MatrixView z = group.columns;
  const Index count = length(running_);
  pulls_.resize(z.cols * count);
  if (count >= kFewestForProduct) {
    cross_product(z, {scores_.data(), z.rows, count}, pulls_.data(), z.cols);
  }
  for (Index k = 0; k < count; ++k) {
    double* pulls = &pulls_[k * z.cols];
    double* scores = &scores_[k * z.rows];
    if (count < kFewestForProduct) kernels().project(z, scores, pulls);
    CanonicalPair& fit = fits_[running_[k]];
    SparseVector& weights = is_x ? fit.x_weights : fit.y_weights;
    const PenaltyPair penalty = penalties[running_[k]];
    const double change = threshold(group, pulls, is_x ? penalty.x : penalty.y, weights);
    fit.convergence.kkt_residual = is_x ? change : std::max(change, fit.convergence.kkt_residual);
    combine_columns(z, weights, scores);
  }
}

const std::vector<CanonicalPair>& Nipals::solve(const GeneGroup& x, const GeneGroup& y,
                                                const std::vector<PenaltyPair>& penalties,
                                                const SolverOptions& options, Runtime& runtime,
                                                const double* total) {
  const Index n = x.columns.rows;
  find_start(x.columns, y.columns, total, options.tol, runtime);
  found_.resize(std::max(x.columns.cols, y.columns.cols));
  spread_.resize(found_.size());
  fits_.resize(penalties.size());
  running_.resize(penalties.size());
  std::iota(running_.begin(), running_.end(), 0);
  scores_.clear();
  for (CanonicalPair& fit : fits_) {
    fit.x_weights.clear();
    fit.y_weights.clear();
    scores_.insert(scores_.end(), start_.begin(), start_.end());
  }

  for (Index iteration = 1; !running_.empty(); ++iteration) {
    update(x, true, penalties);
    update(y, false, penalties);
    Index n_running = 0;
    for (Index k = 0; k < length(running_); ++k) {
      CanonicalPair& fit = fits_[running_[k]];
      fit.convergence.iterations = iteration;
      fit.convergence.converged = fit.convergence.kkt_residual <= options.tol;
      if (fit.convergence.converged || iteration >= options.max_iter) {
        fit.correlation = correlation(x.columns, y.columns, fit, between_);
        continue;
      }
      if (n_running < k) std::copy_n(&scores_[k * n], n, &scores_[n_running * n]);
      running_[n_running++] = running_[k];
    }
    running_.resize(n_running);
    if (iteration % poll_period(n * (x.columns.cols + y.columns.cols)) == 0) runtime.checkpoint();
  }
  return fits_;
}

}  // namespace netsift
