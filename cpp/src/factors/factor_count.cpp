#include "factors/factor_count.hpp"

#include <Eigen/Core>
#include <cmath>
#include <numeric>
#include <utility>

#include "linalg/correlations.hpp"
#include "netsift/forward_selection.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kMostFactors = 100;
constexpr Index kFewestGenesPerFactor = 15;
constexpr Index kFolds = 5;
constexpr int kIterations = 12;
constexpr int kIterationsPerFold = 4;  // these only have to predict, not to be exact
constexpr Index kMostTargets = 1000;
constexpr Index kMostNeighbors = 8;
constexpr int kMostRounds = 4;

// If residuals vary g times as much along one component as along the rest, that adds (g - 1)^2 / n
// to the variance of the edge test's null statistics. A factor may add up to 1%. It is looked for
// at a quarter of that, since neighbours that stand in for it hide much of its size.
constexpr double kToleratedVariance = 0.01;
constexpr double kNoticedVariance = kToleratedVariance / 4;
constexpr double kStandardErrors = 3;
// No gene counts for more than this many that just need the factor. A hub would, by itself.
constexpr double kMostGenesWorth = 10;
constexpr double kSmallestVariance = 1e-8;

double ratio_that_adds(double variance, Index dof) {
  return 1 + std::sqrt(variance * static_cast<double>(dof));
}

// Of the last variable, given the others.
double residual_variance(Eigen::MatrixXd covariance) {
  const Index last = covariance.rows() - 1;
  for (Index k = 0; k < last; ++k) {
    if (covariance(k, k) < kSmallestVariance) continue;
    for (Index j = k + 1; j <= last; ++j) {
      const double slope = covariance(j, k) / covariance(k, k);
      for (Index i = j; i <= last; ++i) covariance(i, j) -= slope * covariance(i, k);
    }
  }
  return std::max(covariance(last, last), kSmallestVariance);
}

// One gene's regression on its neighbours, as the components join it one by one.
class Regression {
 public:
  Regression() = default;

  // The target is the last of `genes`.
  Regression(const GramSource& gram, const std::vector<Gene>& genes, const Components& fold,
             Index n_components, Index dof)
      : dof_(static_cast<double>(dof + 1 - length(genes))) {
    const Index size = length(genes);
    Eigen::MatrixXd covariance(size, size);
    for (Index j = 0; j < size; ++j) gram.gather(genes[j], genes.data(), size, &covariance(0, j));
    Eigen::VectorXd loadings(size);
    variances_.push_back(residual_variance(covariance));
    for (Index k = 0; k < fold.count; ++k) {
      for (Index j = 0; j < size; ++j) loadings[j] = fold.loadings[genes[j] + k * gram.size()];
      covariance.noalias() -= loadings * loadings.transpose();
      variances_.push_back(residual_variance(covariance));
    }
    variances_.resize(n_components + 1, variances_.back());
  }

  // Of component k, given the earlier ones. It is about 1 for one that adds nothing.
  double chi_square(Index k) const {
    return (dof_ - static_cast<double>(k) - 1.5) * std::log(variances_[k] / variances_[k + 1]);
  }

  // The residual's variance along component k, relative to that along all but the first `count`.
  double variance_ratio(Index k, Index count) const {
    const double left = std::max(1.0, dof_ - static_cast<double>(count) - 2);
    return (variances_[k] - variances_[k + 1]) / (variances_[count] / left);
  }

 private:
  double dof_ = 0;
  std::vector<double> variances_;
};

template <class Measure>
double mean(const std::vector<Regression>& regressions, Measure measure) {
  double sum = 0;
  for (const Regression& regression : regressions) sum += measure(regression);
  return sum / static_cast<double>(regressions.size());
}

// The count whose summed surplus of chi-square is highest, less the noise in that sum.
Index best_count(const std::vector<Regression>& regressions, Index most, Index dof) {
  const double noticed = ratio_that_adds(kNoticedVariance, dof);
  Index best = 0;
  double surplus = 0, highest = 0;
  for (Index count = 1; count <= most; ++count) {
    surplus += mean(regressions, [&](const Regression& regression) {
      return std::min(regression.chi_square(count - 1), kMostGenesWorth * noticed) - noticed;
    });
    const double error =
        std::sqrt(2.0 * static_cast<double>(count) / static_cast<double>(regressions.size()));
    if (surplus - kStandardErrors * error > highest) {
      highest = surplus - kStandardErrors * error;
      best = count;
    }
  }
  return best;
}

// The closest falling sequence, by pooling adjacent violators. Close components trade places
// between the folds, so their own values are noisy.
std::vector<double> falling_fit(std::vector<double> fit) {
  for (Index last = 1; last < length(fit); ++last) {
    double sum = fit[last];
    Index first = last;
    for (; first > 0 && fit[first - 1] * static_cast<double>(last - first + 1) < sum; --first) {
      sum += fit[first - 1];
    }
    std::fill(&fit[first], &fit[last] + 1, sum / static_cast<double>(last - first + 1));
  }
  return fit;
}

}  // namespace

Factors select_factors(const Sample& sample, Index dof, Runtime& runtime) {
  const Index p = sample.n_genes();
  const Index most =
      std::min({dof / 2, (p + kFewestGenesPerFactor / 2) / kFewestGenesPerFactor, kMostFactors});
  if (most < 1) return {};
  Components all;
  std::vector<Components> folds(kFolds);
  parallel_for(runtime, kFolds + 1, [&](Index task) {
    if (task == 0) {
      all = leading_components(sample, {}, most, kIterations, runtime);
      return;
    }
    std::vector<Gene> held_out;
    for (Index j = task - 1; j < p; j += kFolds) held_out.push_back(static_cast<Gene>(j));
    folds[task - 1] = leading_components(sample, held_out, most, kIterationsPerFold, runtime);
  });

  std::vector<Gene> targets(p);
  std::iota(targets.begin(), targets.end(), 0);
  targets = thinned(targets, kMostTargets);
  // With the factors left in, a gene's best predictors are mostly stand-ins for them. So the
  // neighbours are chosen again without the factors found so far, until their number settles.
  Index count = 0;
  std::vector<Regression> regressions(targets.size());
  for (int round = 0; round < kMostRounds; ++round) {
    const DeflatedGram without(sample.correlation(), {all.loadings.data(), p, count});
    const ForwardOptions options{dof + 1 - count, std::min(kMostNeighbors, dof / 4)};
    std::vector<SparseVector> neighbors = select_forward(without, targets, options, runtime);
    parallel_for(runtime, length(targets), [&](Index t) {
      std::vector<Gene>& genes = neighbors[t].index;
      genes.push_back(targets[t]);
      regressions[t] = {sample.correlation(), genes, folds[targets[t] % kFolds], all.count, dof};
    });
    const Index before = std::exchange(count, best_count(regressions, all.count, dof));
    if (count == before) break;
  }
  std::vector<double> ratios(count);
  for (Index k = 0; k < count; ++k) {
    ratios[k] =
        mean(regressions, [&](const Regression& each) { return each.variance_ratio(k, count); });
  }
  Factors found{std::move(all), {}, {}};
  const double tolerated = ratio_that_adds(kToleratedVariance, dof);
  // Among few genes, each one's own noise gives a component this ratio, with no factor behind it.
  const double own_noise = static_cast<double>(dof) / static_cast<double>(p);
  for (const double ratio : falling_fit(ratios)) {
    if (ratio <= std::max(tolerated, own_noise)) break;
    found.variance_ratios.push_back(ratio);
    found.kept.push_back(tolerated / ratio);
  }
  found.components.count = length(found.kept);
  return found;
}

}  // namespace netsift
