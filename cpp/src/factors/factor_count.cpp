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

// The search doubles this while the factors take up most of it, so it decides only the time.
constexpr Index kFirstCandidates = 64;
// A factor model is identified only if each factor has three genes (Anderson and Rubin 1956).
constexpr Index kFewestGenesPerFactor = 3;
constexpr Index kFolds = 5;
constexpr int kIterations = 12;
constexpr int kIterationsPerFold = 4;  // these only have to predict, not to be exact
constexpr Index kMostTargets = 1000;
constexpr Index kMostNeighbors = 8;

// If residuals vary g times as much along one component as along the rest, that adds (g - 1)^2 / n
// to the variance of the edge test's null statistics. A factor may add up to 1%. It is looked for
// at a quarter of that, since neighbours that stand in for it hide much of its size.
constexpr double kToleratedVariance = 0.01;
constexpr double kNoticedVariance = kToleratedVariance / 4;
constexpr double kStandardErrors = 3;
// No gene counts for more than this many that just need the factor. A hub would, by itself.
constexpr double kMostGenesWorth = 10;
// What a component earns for taking a neighbour's place, as a share of the extended BIC's price.
// Below about 0.3 stand-ins hide the factors of real tables, and near 1 a small module is a factor.
constexpr double kCreditForANeighbor = 0.5;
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
  // The target is the last of `genes`.
  Regression(const GramSource& gram, const std::vector<Gene>& genes, const Components& fold,
             Index n_components, Index dof)
      : n_neighbors_(static_cast<double>(length(genes) - 1)),
        dof_(static_cast<double>(dof + 1 - length(genes))) {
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

    deviances_.push_back(dof_ * std::log(variances_[0]));
    for (Index k = 0; k < n_components; ++k) {
      const double left = dof_ - static_cast<double>(k) - 1.5;  // Bartlett's factor
      deviances_.push_back(deviances_[k] - left * std::log(variances_[k] / variances_[k + 1]));
    }
  }

  // The deviance beside the first `count` components, and this price for each neighbour.
  double criterion(Index count, double price) const {
    return deviances_[count] + price * n_neighbors_;
  }

  // The residual's variance along component k, relative to that along all but the first `count`.
  double variance_ratio(Index k, Index count) const {
    const double left = std::max(1.0, dof_ - static_cast<double>(count) - 2);
    return (variances_[k] - variances_[k + 1]) / (variances_[count] / left);
  }

 private:
  double n_neighbors_;
  double dof_;
  std::vector<double> variances_;
  std::vector<double> deviances_;
};

// One gene's regressions on several sets of neighbours.
struct Target {
  double price;  // of a neighbour
  std::vector<Regression> regressions = {};

  const Regression& best(Index count) const {
    return *std::min_element(regressions.begin(), regressions.end(), [&](auto& a, auto& b) {
      return a.criterion(count, price) < b.criterion(count, price);
    });
  }

  // Of component k, given the earlier ones. It is about 1 for one that adds nothing.
  double chi_square(Index k) const {
    return best(k).criterion(k, price) - best(k + 1).criterion(k + 1, price);
  }
};

template <class Measure>
double mean(const std::vector<Target>& targets, Measure measure) {
  double sum = 0;
  for (const Target& target : targets) sum += measure(target);
  return sum / static_cast<double>(targets.size());
}

// The count whose summed surplus of chi-square is highest, less the noise in that sum.
Index best_count(const std::vector<Target>& targets, Index most, Index dof) {
  const double noticed = ratio_that_adds(kNoticedVariance, dof);
  Index best = 0;
  double surplus = 0, highest = 0;
  for (Index count = 1; count <= most; ++count) {
    surplus += mean(targets, [&](const Target& target) {
      return std::min(target.chi_square(count - 1), kMostGenesWorth * noticed) - noticed;
    });
    const double error =
        std::sqrt(2.0 * static_cast<double>(count) / static_cast<double>(targets.size()));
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

// Among the first `most` components.
Factors select_among(const Sample& sample, Index most, Index dof, Runtime& runtime) {
  const Index p = sample.n_genes();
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

  std::vector<Gene> genes(p);
  std::iota(genes.begin(), genes.end(), 0);
  genes = thinned(genes, kMostTargets);
  const auto regress = [&](Index t, std::vector<Gene> given) {
    given.push_back(genes[t]);
    return Regression(sample.correlation(), given, folds[genes[t] % kFolds], all.count, dof);
  };

  // With the factors left in, a gene's best predictors are stand-ins that hide them. With too many
  // components out, its true neighbours are lost. So each count is judged with the best of several
  // choices of neighbours, and no early choice can end the search.
  const double price = predictor_price(dof + 1, p);
  std::vector<Target> targets(genes.size(), {price});
  // The count is judged with each gene's best predictor always given, or a component could take a
  // measured hub's place. The factors' sizes are not, since that predictor hides part of them.
  std::vector<Target> beside_closest(genes.size(), {kCreditForANeighbor * price});
  std::vector<Gene> closest(genes.size(), -1);
  for (Index next = 0, out = -1; out < all.count; next = std::max<Index>(1, 2 * next)) {
    out = std::min(next, all.count);
    const DeflatedGram without(sample.correlation(), {all.loadings.data(), p, out});
    const ForwardOptions options{dof + 1 - out, std::min(kMostNeighbors, dof / 4)};
    std::vector<SparseVector> neighbors = select_forward(without, genes, options, runtime);
    parallel_for(runtime, length(genes), [&](Index t) {
      std::vector<Gene>& given = neighbors[t].index;
      if (out == 0 && !given.empty()) closest[t] = given.front();
      const Regression& chosen = targets[t].regressions.emplace_back(regress(t, given));
      const bool lacks = closest[t] >= 0 && std::count(given.begin(), given.end(), closest[t]) == 0;
      given.push_back(closest[t]);
      beside_closest[t].regressions.push_back(lacks ? regress(t, given) : chosen);
    });
  }
  const Index count = best_count(beside_closest, all.count, dof);
  std::vector<double> ratios(count);
  for (Index k = 0; k < count; ++k) {
    ratios[k] = mean(targets,
                     [&](const Target& each) { return each.best(count).variance_ratio(k, count); });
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

}  // namespace

Factors select_factors(const Sample& sample, Index dof, Runtime& runtime) {
  // A group in which every gene can be a neighbour of every other needs no factor.
  const Index limit =
      std::min(dof / 2, (sample.n_genes() - kMostNeighbors) / kFewestGenesPerFactor);
  if (limit < 1) return {};
  for (Index most = kFirstCandidates;; most *= 2) {
    Factors found = select_among(sample, std::min(most, limit), dof, runtime);
    if (most >= limit || length(found.kept) < most - most / 4) return found;
  }
}

}  // namespace netsift
