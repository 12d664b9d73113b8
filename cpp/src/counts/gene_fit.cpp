#include "counts/gene_fit.hpp"

#include <cmath>

#include "counts/posterior.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"

namespace netsift {
namespace {

// Of the normal prior on a group's log rate and on a slope. It only keeps the fit finite where a
// gene is off, and counts for a tenth of one count.
constexpr double kPriorPrecision = 0.1;
constexpr double kTolerance = 0.003;  // of a step's chi-square: a twentieth of a standard error
constexpr double kRounding = 1e-5;    // of the curvature, as a share of its diagonal
constexpr int kSecantSteps = 10;
constexpr int kClasses = 3;  // of samples by their mean, over which a shape is averaged

double total(const double* values, Index n) { return std::accumulate(values, values + n, 0.0); }

double bounded_spread(double spread) { return std::clamp(spread, kLeastSpread, kMostSpread); }

}  // namespace

CountModel first_model(const float* counts, const BlockDesign& design, const float* sizes,
                       Index n_groups) {
  CountModel model{std::vector<double>(n_groups, -kLargestLogMean),
                   std::vector<double>(design.n_covariates)};
  const auto over_known = [=](const Run& run, auto term) {
    return sum_of(run.first, run.last, [=](Index c) {
      const float value = term(counts[c], sizes[c]);
      return counts[c] >= 0 ? value : 0.0f;
    });
  };
  std::vector<double> rates(n_groups), depths(n_groups);
  for (const Run& run : design.runs) {
    rates[run.group] += over_known(run, [](float count, float) { return count; });
    depths[run.group] += over_known(run, [](float, float size) { return size; });
  }
  if (total(rates.data(), n_groups) == 0) return model;
  const double overall = total(rates.data(), n_groups) / total(depths.data(), n_groups);
  for (Index g = 0; g < n_groups; ++g) rates[g] = (rates[g] + 0.5) / (depths[g] + 0.5 / overall);
  double excess = 0, squares = 0;  // in units of the overall rate, so that they stay finite
  for (const Run& run : design.runs) {
    const auto unit = static_cast<float>(1 / overall);
    const auto rate = static_cast<float>(rates[run.group] / overall);
    excess += over_known(run, [=](float count, float size) {
      return (unit * count - size * rate) * (unit * count - size * rate) - unit * unit * count;
    });
    squares += over_known(run, [=](float, float size) { return size * rate * size * rate; });
  }
  // At least the standard error that Poisson counts give this estimate.
  const double least = std::sqrt(2 / squares) / overall;
  model.spread = bounded_spread(std::sqrt(std::log1p(std::max(least, excess / squares))));
  for (Index g = 0; g < n_groups; ++g) {
    model.levels[g] = std::log(rates[g]) - model.spread * model.spread / 2;
  }
  return model;
}

GeneFit::GeneFit(CountModel start, Index n_samples)
    : model(std::move(start)), sums(length(model.levels), length(model.slopes)) {
  const Index left = n_samples - length(model.levels) - length(model.slopes);
  dof_factor_ = static_cast<double>(n_samples) / static_cast<double>(std::max<Index>(1, left));
}

void GeneFit::weigh_like(GeneSums& totals) {
  for (Index g = 0; g < length(model.levels); ++g) {
    weights.push_back(totals.informations()[g] / std::max(sums.informations()[g], 1e-12));
  }
}

void GeneFit::anchor_at(GeneSums& totals) {
  fit_reliabilities(totals);
  Anchor anchor{totals, model, model.odds, squared_reliabilities_};
  fit_reliabilities(sums);
  anchor.odds /= model.odds;
  anchor.squared_reliabilities /= squared_reliabilities_;
  kernels().axpy(-1, sums.all.data(), anchor.offsets.all.data(), length(sums.all));
  anchor_ = std::move(anchor);
}

void GeneFit::add_offsets() {
  const Index n_groups = length(model.levels), k = length(model.slopes);
  GeneSums& offsets = anchor_.offsets;
  model.odds *= anchor_.odds;
  squared_reliabilities_ *= anchor_.squared_reliabilities;
  // Where counts are few, and the block misleads most, scores grow with the spread.
  const double growth = model.spread / anchor_.at.spread;
  kernels().axpy(growth, offsets.scores(), sums.scores(), n_groups);
  kernels().axpy(growth, offsets.along(), sums.along(), k);
  sums.cubes() += growth * growth * growth * offsets.cubes();
  // The means move away from the block's own and towards the table's, whose squares then fall.
  double moved = 0;
  for (Index g = 0; g < n_groups; ++g)
    moved += offsets.scores()[g] * (model.levels[g] - anchor_.at.levels[g]);
  for (Index m = 0; m < k; ++m)
    moved += offsets.along()[m] * (model.slopes[m] - anchor_.at.slopes[m]);
  const double reliability = squared_reliabilities_ / total(sums.informations(), n_groups);
  sums.squares() +=
      growth * growth * offsets.squares() - 2 * reliability * moved / anchor_.at.spread;
  sums.squares() = std::max(0.0, sums.squares());
}

bool GeneFit::find_step() {
  fit_reliabilities(sums);
  if (anchor_.at.spread > 0) add_offsets();
  const double chi_square = solve_for_means();
  gradient_ = variance_gradient();
  const double change = std::clamp(gradient_ / squared_reliabilities_, -0.7, 2.0);
  const bool is_at_bound = model.spread == (change < 0 ? kLeastSpread : kMostSpread);
  const double distance = is_at_bound ? 0 : change * change * squared_reliabilities_ / 2;
  adapt_damping(change);
  change_ = change;
  return !(chi_square + distance < kTolerance);
}

// By the secant of the last two changes, while the means move little. A fit that goes on for long
// only ever damps more, which ends any cycle.
void GeneFit::adapt_damping(double change) {
  const bool overshoots = change * change_ < 0 && std::abs(change) > std::abs(change_) / 2;
  if (++n_steps_ > kSecantSteps) {
    damping_ /= overshoots ? 2 : 1;
  } else if (n_steps_ > 2 || !needs_curvature) {
    const double fall = std::log1p(change_) - std::log1p(change);
    const double secant = fall * change_ > 0 ? std::log1p(damping_ * change_) / fall : 1;
    damping_ = std::clamp(secant, damping_ / 2, 1.0);
  }
}

double GeneFit::bound_on_moves(const BlockDesign& design) const {
  double bound = 0;
  for (const double step : level_steps) bound = std::max(bound, std::abs(step));
  for (Index m = 0; m < length(slope_steps); ++m) {
    bound += std::abs(slope_steps[m]) * design.extremes[m];
  }
  return bound;
}

void GeneFit::take_step(double largest_move) {
  const double share = kLargestStep / std::max(kLargestStep, largest_move), before = model.spread;
  const double spread = model.spread = bounded_spread(before * std::sqrt(1 + damping_ * change_));
  // Low counts fix the mean rate, and high ones the mean of its logarithm.
  const double shift = skew_ * (spread * spread - before * before) / (2 * before);
  for (Index g = 0; g < length(level_steps); ++g) model.levels[g] += share * level_steps[g] - shift;
  for (Index m = 0; m < length(slope_steps); ++m) model.slopes[m] += share * slope_steps[m];
  needs_curvature = largest_move + 2 * std::abs(std::log(spread / before)) > kShortStep;
}

void GeneFit::finish(bool with_shape) {
  const double n = total(sums.masses(), kLogMeanNodes);
  const double mean = total(sums.scores(), length(model.levels)) / n;
  model.score_variance = sums.squares() / n - mean * mean;
  if (with_shape) fit_shape();
}

// The expected information at each node, as the curve that has the observed total.
void GeneFit::fit_reliabilities(GeneSums& from) {
  const double observed = total(from.informations(), length(model.levels)), *masses = from.masses();
  std::vector<std::pair<Index, double>> nodes;
  double expected = 0;
  for (Index node = 0; node < kLogMeanNodes; ++node) {
    if (masses[node] == 0) continue;
    nodes.emplace_back(node, odds_of_reliability(model.spread, node));
    expected += masses[node] * nodes.back().second;
  }
  shares_.assign(kLogMeanNodes, 0);
  // Too low at first, from where Newton's method rises safely.
  for (model.odds = observed / expected;;) {
    double fitted = 0;
    squared_reliabilities_ = 0;
    for (const auto& [node, odds] : nodes) {
      const double a = model.odds * odds / (1 + model.odds * odds);
      fitted += masses[node] * a;
      squared_reliabilities_ += shares_[node] = masses[node] * a * a;
    }
    if (!(observed - fitted > 1e-5 * observed)) break;
    model.odds *= 1 + (observed - fitted) / (fitted - squared_reliabilities_);
  }
  for (const auto& each : nodes) shares_[each.first] /= squared_reliabilities_;
}

// Finds Newton's step, with the levels eliminated first. Returns its chi-square.
double GeneFit::solve_for_means() {
  const Index k = length(model.slopes), n_groups = length(model.levels);
  const double square = model.spread * model.spread, prior = kPriorPrecision * square;
  const double mean_level = total(model.levels.data(), n_groups) / static_cast<double>(n_groups);
  const double scale =
      total(sums.informations(), n_groups) / total(curvature.informations.data(), n_groups);

  std::vector<double> hessian(k * k), means(n_groups * k);
  slope_steps.resize(k);
  for (Index m = 0; m < k; ++m) {
    slope_steps[m] = model.spread * sums.along()[m] - prior * model.slopes[m];
    kernels().axpy(scale, &curvature.products[packed_row(m)], &hessian[m * k], m + 1);
    hessian[m * k + m] += prior;
  }
  double chi_square = 0;
  level_steps.resize(n_groups);
  for (Index g = 0; g < n_groups; ++g) {
    const double gradient =
        model.spread * sums.scores()[g] + prior * (mean_level - model.levels[g]);
    level_steps[g] = gradient / (sums.informations()[g] + prior);
    chi_square += gradient * level_steps[g];
    const double weight = scale * curvature.informations[g] + prior;
    double* mean = means.data() + g * k;
    kernels().axpy(scale / weight, curvature.by_group.data() + g * k, mean, k);
    for (Index m = 0; m < k; ++m) {
      slope_steps[m] -= mean[m] * gradient;
      kernels().axpy(-weight * mean[m], mean, &hessian[m * k], m + 1);
    }
  }
  for (Index m = 0; m < k; ++m) {
    hessian[m * k + m] += kRounding * scale * curvature.products[packed_row(m) + m];
  }
  UpdatableCholesky factor;
  factor.assign(hessian.data(), k);
  factor.solve_lower(slope_steps.data());
  for (const double each : slope_steps) chi_square += each * each;
  factor.solve_upper(slope_steps.data());
  for (Index g = 0; g < n_groups; ++g) {
    level_steps[g] -= kernels().dot(means.data() + g * k, slope_steps.data(), k);
  }
  return chi_square / square;
}

// Twice that by log(spread^2), given the levels. The fitted means have taken some of the scores'
// variance, which is given back. Adding log(spread) to the likelihood keeps the estimate off zero,
// where no correlation is defined (Chung et al. 2013).
double GeneFit::variance_gradient() {
  const Index n_groups = length(model.levels);
  skew_ = std::clamp(sums.cubes() / (sums.squares() + 1e-300), 0.0, model.spread);
  return dof_factor_ * sums.squares() - skew_ * total(sums.scores(), n_groups) -
         total(sums.informations(), n_groups) + 1;
}

// Samples count by their squared reliabilities, as they do in a correlation.
void GeneFit::fit_shape() {
  double passed = 0, q_variance = 0;  // over the squared reliability
  model.bend = model.twist = 0;
  for (Index node = 0, next = 0; node < kLogMeanNodes; ++node) {
    passed += shares_[node];
    for (double middle; (middle = (static_cast<double>(next) + 0.5) / kClasses) < passed; ++next) {
      const double offset = (0.5 - (passed - middle) / shares_[node]) / kNodesPerUnit;
      const ScoreMoments at = expected_moments(log_mean_at(node) + offset, model.spread);
      const double a = std::max(at.reliability, 1e-100);
      model.bend += at.bend / a / kClasses;
      model.twist += at.twist / a / kClasses;
      q_variance += at.q_variance / (a * a) / kClasses;
    }
  }
  model.by_information = 2 / (squared_reliabilities_ * std::max(q_variance, 0.1));
  model.by_square = model.by_information * dof_factor_;
  model.by_score = model.by_information * skew_;
  model.by_reliability = model.by_information * (gradient_ - 1) / squared_reliabilities_;
}

}  // namespace netsift
