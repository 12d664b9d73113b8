#include "scca/nipals.hpp"

#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "netsift/penalty.hpp"
#include "netsift/random.hpp"

namespace netsift {
namespace {

constexpr Index kMostPowerSteps = 2000;
constexpr Index kCellsInCache = 2048;

double normalize(double* values, Index count) {
  const double size = std::sqrt(kernels().dot(values, values, count));
  const double scale = size > 0 ? 1 / size : 0;
  for (Index i = 0; i < count; ++i) values[i] *= scale;
  return size;
}

double cosine(const double* u, const double* v, Index n) {
  const auto dot = kernels().dot;
  const double sizes = std::sqrt(dot(u, u, n)) * std::sqrt(dot(v, v, n));
  return sizes > 0 ? dot(u, v, n) / sizes : 0;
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
    double* of_x = kernels_[0].reserve(n * n);
    double* of_y = kernels_[1].reserve(n * n);
    outer_product(x, of_x);
    if (total) {
      for (Index cell = 0; cell < n * n; ++cell) of_y[cell] = total[cell] - of_x[cell];
    } else {
      outer_product(y, of_y);
    }
  }
  const Kernels& vector = kernels();
  const auto apply = [&](int side, const std::vector<double>& in, std::vector<double>& out) {
    out.resize(n);
    if (stored) return vector.project({kernels_[side].data(), n, n}, in.data(), out.data());
    const MatrixView z = side == 0 ? x : y;
    neg_gradients_.resize(z.cols);
    vector.project(z, in.data(), neg_gradients_.data());
    std::fill(out.begin(), out.end(), 0.0);
    for (Index j = 0; j < z.cols; ++j) vector.axpy(neg_gradients_[j], z.column(j), out.data(), n);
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

void Nipals::Weights::start(const GeneGroup& group, double alpha) {
  const Index count = group.columns.cols;
  thresholds.resize(count);
  for (Index i = 0; i < count; ++i)
    thresholds[i] = weighted_penalty(alpha, group.penalty_factors[i]);
  values.assign(count, 0);
  next_values.resize(count);
  scale = 0;
}

void Nipals::Weights::write(SparseVector& out) const {
  // A bar of zero finds all that are not zero.
  out.index.resize(values.size());
  out.index.resize(kernels().find_exceeding(values.data(), 0, thresholds.data(), length(values),
                                            out.index.data()));
  out.value.resize(out.index.size());
  for (Index k = 0; k < out.size(); ++k) out.value[k] = scale * values[out.index[k]];
}

// For when thresholding has left nothing.
void Nipals::keep_nearest_gene(MatrixView z, const double* scores, Weights& weights, double* sum) {
  neg_gradients_.resize(z.cols);
  kernels().project(z, scores, neg_gradients_.data());
  Index best = -1;
  double nearest = -kInfinity;
  for (Index i = 0; i < z.cols; ++i) {
    const double margin = std::abs(neg_gradients_[i]) - weights.thresholds[i];
    if (margin > nearest && neg_gradients_[i] != 0) {
      nearest = margin;
      best = i;
    }
  }
  if (best < 0) return;
  weights.next_values[best] = std::copysign(1.0, neg_gradients_[best]);
  kernels().axpy(weights.next_values[best], z.column(best), sum, z.rows);
}

void Nipals::update(const GeneGroup& group, int side) {
  const Kernels& vector = kernels();
  const MatrixView z = group.columns;
  const Index n = z.rows;
  next_scores_.assign(n * length(running_), 0);
  const Index run = std::clamp<Index>(kCellsInCache / n / 8 * 8, 8, kMostShrunk);
  for (Index first = 0; first < z.cols; first += run) {
    const MatrixView some = column_range(z, first, std::min(run, z.cols - first));
    for (Index k = 0; k < length(running_); ++k) {
      Weights& weights = weights_[side][running_[k]];
      vector.shrink(some, &scores_[k * n], &weights.thresholds[first], &weights.next_values[first],
                    &next_scores_[k * n]);
    }
  }
  for (Index k = 0; k < length(running_); ++k) {
    Weights& weights = weights_[side][running_[k]];
    const double* next = weights.next_values.data();
    double* sum = &next_scores_[k * n];
    const double squares = vector.dot(next, next, z.cols);
    if (squares == 0) keep_nearest_gene(z, &scores_[k * n], weights, sum);
    const double scale = squares > 0 ? 1 / std::sqrt(squares) : 1;
    const double change =
        vector.distance(scale, next, weights.scale, weights.values.data(), z.cols);
    double& residual = fits_[running_[k]].convergence.kkt_residual;
    residual = side == 0 ? change : std::max(change, residual);
    weights.values.swap(weights.next_values);
    weights.scale = scale;
    for (Index i = 0; i < n; ++i) scores_[k * n + i] = scale * sum[i];
  }
}

const std::vector<CanonicalPair>& Nipals::solve(const GeneGroup& x, const GeneGroup& y,
                                                const std::vector<PenaltyPair>& penalties,
                                                const SolverOptions& options, Runtime& runtime,
                                                const double* total) {
  const Index n = x.columns.rows;
  find_start(x.columns, y.columns, total, options.tol, runtime);
  fits_.resize(penalties.size());
  running_.resize(penalties.size());
  std::iota(running_.begin(), running_.end(), 0);
  scores_.clear();
  for (std::vector<Weights>& side : weights_) side.resize(penalties.size());
  for (Index g = 0; g < length(penalties); ++g) {
    weights_[0][g].start(x, penalties[g].x);
    weights_[1][g].start(y, penalties[g].y);
    scores_.insert(scores_.end(), start_.begin(), start_.end());
  }

  for (Index iteration = 1; !running_.empty(); ++iteration) {
    update(x, 0);
    x_scores_ = scores_;
    update(y, 1);
    Index n_running = 0;
    for (Index k = 0; k < length(running_); ++k) {
      CanonicalPair& fit = fits_[running_[k]];
      fit.convergence.iterations = iteration;
      fit.convergence.converged = fit.convergence.kkt_residual <= options.tol;
      if (fit.convergence.converged || iteration >= options.max_iter) {
        weights_[0][running_[k]].write(fit.x_weights);
        weights_[1][running_[k]].write(fit.y_weights);
        fit.correlation = cosine(&x_scores_[k * n], &scores_[k * n], n);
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
