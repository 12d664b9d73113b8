#include <atomic>
#include <cmath>
#include <numeric>

#include "linalg/cholesky.hpp"
#include "linalg/kernels.hpp"
#include "netsift/counts.hpp"
#include "rates/posterior.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// Rates that vary by less than 1%, or more than 50-fold in one deviation, are beyond any data.
constexpr double kLeastSpread = 0.01, kMostSpread = 4;
constexpr double kLargestLogMean = 30;
// Of the normal prior on a group's log rate and on a slope. It only keeps the fit finite where a
// gene is off, and counts for a tenth of one count.
constexpr double kPriorPrecision = 0.1;
constexpr double kLargestStep = 2;    // in any sample's log mean, which keeps Newton's method safe
constexpr double kTolerance = 0.003;  // of a step's chi-square: a twentieth of a standard error
constexpr int kMostIterations = 200;
constexpr int kClasses = 3;  // of samples by their mean, over which a gene's shape is averaged

double sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

class GeneFit {
 public:
  // From the moments. False if the gene has no counts.
  bool start(const double* counts, const CountDesign& design, const std::vector<double>& sizes,
             Index n_groups) {
    design_ = &design;
    n_ = length(sizes);
    counts_ = counts;
    std::vector<double> rates(n_groups), depths(n_groups);
    for (Index c = 0; c < n_; ++c) {
      if (std::isnan(counts[c])) continue;
      rates[design.groups[c]] += counts[c];
      depths[design.groups[c]] += sizes[c];
    }
    if (sum(rates) == 0) return false;
    const double overall = sum(rates) / sum(depths);
    for (Index g = 0; g < n_groups; ++g) rates[g] = (rates[g] + 0.5) / (depths[g] + 0.5 / overall);
    double excess = 0, squares = 0;
    for (Index c = 0; c < n_; ++c) {
      if (std::isnan(counts[c])) continue;
      const double mean = sizes[c] * rates[design.groups[c]];
      excess += (counts[c] - mean) * (counts[c] - mean) - counts[c];
      squares += mean * mean;
    }
    // At least the standard error that Poisson counts give this estimate.
    set_spread(std::sqrt(std::log1p(std::max(excess / squares, std::sqrt(2 / squares)))));
    levels_.clear();
    for (const double rate : rates) levels_.push_back(std::log(rate) - spread_ * spread_ / 2);
    slopes_.assign(design.covariates.cols, 0);
    for (auto* each : {&log_means_, &moves_, &scores_, &informations_}) each->resize(n_);
    ones_.resize(n_, 1);
    return true;
  }

  // Newton's method for the levels and slopes, and Fisher's scoring for the spread.
  bool converge() {
    double damping = 1, last = 0;
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      evaluate();
      const double chi_square = solve_for_means();
      const double change = std::clamp(variance_gradient() / squared_reliabilities_, -0.7, 2.0);
      const bool is_at_bound = spread_ == (change < 0 ? kLeastSpread : kMostSpread);
      const double distance = is_at_bound ? 0 : change * change * squared_reliabilities_ / 2;
      if (chi_square + distance < kTolerance) return true;
      if (change * last < 0 && std::abs(change) > std::abs(last) / 2) damping /= 2;
      last = change;
      step(damping * change);
    }
    return false;
  }

  void write(Index j, const CountScores& out, CountFits& fits) const {
    std::copy(levels_.begin(), levels_.end(), fits.levels.begin() + j * length(levels_));
    std::copy(slopes_.begin(), slopes_.end(), fits.slopes.begin() + j * length(slopes_));
    fits.spreads[j] = spread_;
    for (Index c = 0; c < n_; ++c) out.scores[j * n_ + c] = static_cast<float>(scores_[c]);
    if (!out.reliabilities) return;
    const ScoreMoments shape = relative_moments();
    fits.bends[j] = shape.bend;
    fits.twists[j] = shape.twist;
    double mean = 0;
    for (Index c = 0; c < n_; ++c) mean += variance_score(c) / squared_reliabilities_;
    for (Index c = 0; c < n_; ++c) {
      const auto [node, above] = table_.place_of(log_means_[c]);
      const double between = (1 - above) * reliabilities_[node] + above * reliabilities_[node + 1];
      const double a = std::isnan(counts_[c]) ? 0 : between;
      out.reliabilities[j * n_ + c] = static_cast<float>(a);
      out.variance_influences[j * n_ + c] = static_cast<float>(
          (variance_score(c) - mean * a * a) / (squared_reliabilities_ * shape.q_variance / 2));
    }
  }

 private:
  void set_spread(double spread) { spread_ = std::clamp(spread, kLeastSpread, kMostSpread); }

  // Writes what these levels and slopes give each sample.
  void predict(const std::vector<double>& levels, const std::vector<double>& slopes,
               std::vector<double>& out) const {
    for (Index c = 0; c < n_; ++c) out[c] = levels[design_->groups[c]];
    for (Index m = 0; m < length(slopes); ++m) {
      kernels().axpy(slopes[m], design_->covariates.column(m), out.data(), n_);
    }
  }

  void evaluate() {
    predict(levels_, slopes_, log_means_);
    double lowest = kLargestLogMean, highest = -kLargestLogMean;
    for (Index c = 0; c < n_; ++c) {
      const double log_mean = log_means_[c] + design_->log_sizes[c];
      log_means_[c] = std::min(std::max(log_mean, -kLargestLogMean), kLargestLogMean);
      lowest = std::min(lowest, log_means_[c]);
      highest = std::max(highest, log_means_[c]);
    }
    table_.reset(spread_, lowest, highest, n_);
    masses_.assign(table_.n_nodes(), 0);
    for (Index c = 0; c < n_; ++c) {
      scores_[c] = informations_[c] = 0;
      if (std::isnan(counts_[c])) continue;
      const Posterior z = table_.at(counts_[c], log_means_[c]);
      scores_[c] = z.mean;
      informations_[c] = std::max(1e-12, 1 - z.variance);
      const auto [node, above] = table_.place_of(log_means_[c]);
      masses_[node] += 1 - above;
      masses_[node + 1] += above;
    }
    fit_reliabilities();
  }

  // The expected information at each node, as a logistic curve that has the observed total. Its
  // slope is that of a logistic curve averaged over the normal log rate.
  void fit_reliabilities() {
    const double slope = 1 / std::sqrt(1 + spread_ * spread_ * std::acos(-1.0) / 8);
    const double total = sum(informations_);
    std::vector<double> odds;
    for (Index k = 0; k < length(masses_); ++k)
      odds.push_back(std::exp(slope * table_.log_mean_at(k)));
    reliabilities_.resize(odds.size());
    // Too low at first, from where Newton's method rises safely.
    double scale = total / std::inner_product(odds.begin(), odds.end(), masses_.begin(), 0.0);
    for (double missing = total; missing > 1e-5 * total;) {
      double fitted = 0;
      squared_reliabilities_ = 0;
      for (Index k = 0; k < length(odds); ++k) {
        reliabilities_[k] = scale * odds[k] / (1 + scale * odds[k]);
        fitted += masses_[k] * reliabilities_[k];
        squared_reliabilities_ += masses_[k] * reliabilities_[k] * reliabilities_[k];
      }
      missing = total - fitted;
      scale *= 1 + missing / (fitted - squared_reliabilities_);
    }
  }

  // The bend and twist over the reliability, and the variance of q over its square. Samples count
  // by their squared reliabilities, as they do in a correlation.
  ScoreMoments relative_moments() const {
    ScoreMoments mean{};
    double passed = 0;
    for (Index k = 0, next = 0; k < length(masses_); ++k) {
      const double own =
          masses_[k] * reliabilities_[k] * reliabilities_[k] / squared_reliabilities_;
      passed += own;
      for (double middle; (middle = (static_cast<double>(next) + 0.5) / kClasses) < passed;
           ++next) {
        const double log_mean =
            table_.log_mean_at(k) + PosteriorTable::kStep * (0.5 - (passed - middle) / own);
        const ScoreMoments at = expected_moments(log_mean, spread_);
        const double a = std::max(at.reliability, 1e-100);
        mean.bend += at.bend / a / kClasses;
        mean.twist += at.twist / a / kClasses;
        mean.q_variance += at.q_variance / (a * a) / kClasses;
      }
    }
    mean.q_variance = std::max(mean.q_variance, 0.1);
    return mean;
  }

  void add_by_group(double factor, const double* values, double* sums, Index stride) const {
    if (length(levels_) == 1) {
      *sums += factor * kernels().dot(values, ones_.data(), n_);
      return;
    }
    for (Index c = 0; c < n_; ++c) sums[design_->groups[c] * stride] += factor * values[c];
  }

  // Finds Newton's step, with the levels eliminated first. Returns its chi-square.
  double solve_for_means() {
    const Index k = length(slopes_), n_groups = length(levels_);
    const double square = spread_ * spread_, prior = kPriorPrecision * square;
    const double mean_level = sum(levels_) / static_cast<double>(n_groups);
    std::vector<double> weights(n_groups, prior), sums(n_groups * k), hessian(k * k);
    level_steps_.clear();
    for (const double level : levels_) level_steps_.push_back(prior * (mean_level - level));
    add_by_group(1, informations_.data(), weights.data(), 1);
    add_by_group(spread_, scores_.data(), level_steps_.data(), 1);
    slope_steps_.resize(k);
    weighted_.resize(n_);
    for (Index m = 0; m < k; ++m) {
      const double* x = design_->covariates.column(m);
      double* weighted = weighted_.data();
      for (Index c = 0; c < n_; ++c) weighted[c] = informations_[c] * x[c];
      add_by_group(1, weighted, &sums[m], k);
      slope_steps_[m] = spread_ * kernels().dot(x, scores_.data(), n_) - prior * slopes_[m];
      for (Index l = 0; l <= m; ++l) {
        hessian[m * k + l] = kernels().dot(weighted, design_->covariates.column(l), n_);
      }
      hessian[m * k + m] += prior;
    }
    double chi_square = 0;
    for (Index g = 0; g < n_groups; ++g) {
      chi_square += level_steps_[g] * level_steps_[g] / weights[g];
      level_steps_[g] /= weights[g];
      for (Index m = 0; m < k; ++m) {
        slope_steps_[m] -= sums[g * k + m] * level_steps_[g];
        kernels().axpy(-sums[g * k + m] / weights[g], &sums[g * k], &hessian[m * k], m + 1);
      }
    }
    UpdatableCholesky factor;
    factor.assign(hessian.data(), k);
    factor.solve_lower(slope_steps_.data());
    for (const double each : slope_steps_) chi_square += each * each;
    factor.solve_upper(slope_steps_.data());
    for (Index g = 0; g < n_groups; ++g) {
      for (Index m = 0; m < k; ++m)
        level_steps_[g] -= sums[g * k + m] * slope_steps_[m] / weights[g];
    }
    return chi_square / square;
  }

  // A sample's part in twice the gradient by log(spread^2), given the levels. The fitted means have
  // taken some of the scores' variance, which is given back.
  double variance_score(Index c) const {
    return (dof_factor_ * scores_[c] - skew_) * scores_[c] - informations_[c];
  }

  // Adding log(spread) to the likelihood keeps the estimate off zero, where no correlation is
  // defined (Chung et al. 2013).
  double variance_gradient() {
    const auto n = static_cast<double>(n_);
    dof_factor_ = n / std::max(1.0, n - static_cast<double>(levels_.size() + slopes_.size()));
    double first = 0, second = 1e-300, third = 0;
    for (Index c = 0; c < n_; ++c) {
      first += scores_[c];
      second += scores_[c] * scores_[c];
      third += scores_[c] * (scores_[c] * scores_[c] - informations_[c]);
    }
    skew_ = std::clamp(third / second, 0.0, spread_);
    return dof_factor_ * second - skew_ * first - sum(informations_) + 1;
  }

  void step(double variance_change) {
    predict(level_steps_, slope_steps_, moves_);
    double largest = kLargestStep;
    for (const double move : moves_) largest = std::max(largest, std::abs(move));
    const double share = kLargestStep / largest, before = spread_;
    set_spread(spread_ * std::sqrt(1 + variance_change));
    // Low counts fix the mean rate, and high ones the mean of its logarithm.
    const double shift = skew_ * (spread_ * spread_ - before * before) / (2 * before);
    for (Index g = 0; g < length(levels_); ++g) levels_[g] += share * level_steps_[g] - shift;
    for (Index m = 0; m < length(slopes_); ++m) slopes_[m] += share * slope_steps_[m];
  }

  const CountDesign* design_ = nullptr;
  const double* counts_ = nullptr;
  Index n_ = 0;
  double spread_ = 1, skew_ = 0, dof_factor_ = 1, squared_reliabilities_ = 1;
  std::vector<double> levels_, level_steps_, slopes_, slope_steps_;
  std::vector<double> log_means_, moves_, scores_, informations_;  // for each sample
  std::vector<double> masses_, reliabilities_;                     // for each node of the table
  std::vector<double> weighted_, ones_;
  PosteriorTable table_;
};

}  // namespace

CountFits score_counts(MatrixView counts, const CountDesign& design, const CountScores& out,
                       Runtime& runtime) {
  const Index n = counts.rows, p = counts.cols;
  const Index n_groups = 1 + *std::max_element(design.groups.begin(), design.groups.end());
  const std::vector<double> zeros(p);
  CountFits fits{std::vector<double>(n_groups * p, -kLargestLogMean),
                 std::vector<double>(design.covariates.cols * p), zeros, zeros, zeros};
  std::vector<double> sizes;
  for (const double log_size : design.log_sizes) sizes.push_back(std::exp(log_size));
  std::atomic<Index> n_unconverged{0};
  parallel_for_with<GeneFit>(runtime, p, [&](Index j, GeneFit& fit) {
    if (fit.start(counts.column(j), design, sizes, n_groups)) {
      n_unconverged += !fit.converge();
      fit.write(j, out, fits);
      return;
    }
    for (float* each : {out.scores, out.reliabilities, out.variance_influences}) {
      if (each) std::fill_n(each + j * n, n, 0.0f);
    }
  });
  fits.n_unconverged = n_unconverged;
  return fits;
}

void look_up_scores(MatrixView counts, MatrixView log_means, const std::vector<double>& spreads,
                    double* scores) {
  const auto bounded = [](double x) { return std::clamp(x, -kLargestLogMean, kLargestLogMean); };
  PosteriorTable table;
  for (Index j = 0; j < counts.cols; ++j) {
    const auto [low, high] = std::minmax_element(log_means.column(j), log_means.column(j + 1));
    table.reset(spreads[j], bounded(*low), bounded(*high), counts.rows);
    for (Index c = 0; c < counts.rows; ++c) {
      const double count = counts(c, j);
      *scores++ = std::isnan(count) ? count
                  : spreads[j] == 0 ? 0
                                    : table.at(count, bounded(log_means(c, j))).mean;
    }
  }
}

}  // namespace netsift
