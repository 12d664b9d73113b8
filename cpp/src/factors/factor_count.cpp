#include "factors/factor_count.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <numeric>
#include <utility>

#include "factors/neighbor_choices.hpp"
#include "linalg/correlations.hpp"
#include "netsift/forward_selection.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// The search doubles this while the factors take up most of it, so it is no cap.
constexpr Index kFirstCandidates = 128;
// A factor model is identified only if each factor has three genes (Anderson and Rubin 1956).
constexpr Index kFewestGenesPerFactor = 3;
constexpr Index kFolds = 5;
// Each cuts the error of a factor that is twice as strong as the spare components by half.
constexpr int kIterations = 12;
constexpr int kIterationsPerFold = 4;  // these only have to predict, not to be exact
// The mean chi-square of this many genes has a standard error of 0.045, a tenth of what is noticed.
constexpr Index kMostTargets = 1000;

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

// The last gene's variance given the others, and then given one more component after another.
std::vector<double> residual_variances(const GramSource& gram, const std::vector<Gene>& genes,
                                       const Components& components) {
  // A fixed size is faster. The rest is padded with genes that are unrelated to all else.
  constexpr int kSize = kMostNeighbors + 2;
  using Matrix = Eigen::Matrix<double, kSize, kSize>;
  const Index size = length(genes), last = size - 1;
  Matrix covariance = Matrix::Identity();
  Eigen::Matrix<double, kSize, Eigen::Dynamic> loadings(kSize, components.count);
  loadings.setZero();
  for (Index j = 0; j < size; ++j) {
    gram.gather(genes[j], genes.data(), size, &covariance(0, j));
    for (Index k = 0; k < components.count; ++k) {
      loadings(j, k) = components.loadings[genes[j] + k * gram.size()];
    }
  }
  covariance.diagonal().array() += kSmallestVariance;  // for copies of a gene
  Matrix precision = covariance.llt().solve(Matrix::Identity());
  std::vector<double> variances{1 / precision(last, last)};
  for (Index k = 0; k < components.count; ++k) {
    const Eigen::Matrix<double, kSize, 1> slopes = precision.lazyProduct(loadings.col(k));
    const double left = 1 - loadings.col(k).dot(slopes);  // of the component, given these genes
    const double weight = 1 / std::max(left, kSmallestVariance);
    for (Index j = 0; j < size; ++j) precision.col(j) += weight * slopes[j] * slopes;
    variances.push_back(1 / precision(last, last));
  }
  return variances;
}

// One gene's regression on its neighbours, as the components join it one by one.
class Regression {
 public:
  // The target is the last of `genes`.
  Regression(const GramSource& gram, const std::vector<Gene>& genes, const Components& fold,
             Index n_components, Index dof)
      : n_neighbors_(static_cast<double>(length(genes) - 1)),
        dof_(static_cast<double>(dof + 1 - length(genes))),
        variances_(residual_variances(gram, genes, fold)) {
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

// Of the first `count` components, for as long as they are more than can be tolerated.
std::vector<double> notable_ratios(const std::vector<Target>& targets, Index count, Index dof,
                                   Index n_genes) {
  std::vector<double> ratios(count);
  for (Index k = 0; k < count; ++k) {
    ratios[k] = mean(targets,
                     [&](const Target& each) { return each.best(count).variance_ratio(k, count); });
  }
  ratios = falling_fit(ratios);
  // Among few genes, each one's own noise gives a component this ratio, with no factor behind it.
  const double own_noise = static_cast<double>(dof) / static_cast<double>(n_genes);
  const double least = std::max(ratio_that_adds(kToleratedVariance, dof), own_noise);
  while (!ratios.empty() && ratios.back() <= least) ratios.pop_back();
  return ratios;
}

// Among the first `most` components.
Factors select_among(const Sample& sample, const PrincipalComponents& components, Index most,
                     Index dof, Runtime& runtime) {
  const GramSource& gram = sample.correlation();
  const Index p = gram.size();
  Components all;
  std::vector<Components> folds(kFolds);
  parallel_for(runtime, kFolds + 1, [&](Index task) {
    if (task == 0) {
      all = components.leading({}, most, kIterations, runtime);
      return;
    }
    std::vector<Gene> held_out;
    for (Index j = task - 1; j < p; j += kFolds) held_out.push_back(static_cast<Gene>(j));
    folds[task - 1] = components.leading(held_out, most, kIterationsPerFold, runtime);
  });

  std::vector<Gene> genes(p);
  std::iota(genes.begin(), genes.end(), 0);
  genes = thinned(genes, kMostTargets);
  const auto regress = [&](Index t, std::vector<Gene> given) {
    given.push_back(genes[t]);
    return Regression(gram, given, folds[genes[t] % kFolds], all.count, dof);
  };

  // With the factors left in, a gene's best predictors are stand-ins that hide them. With too many
  // components out, its true neighbours are lost. So each count is judged with the best of several
  // choices of neighbours, and no early choice can end the search.
  std::vector<Index> counts{0};
  while (counts.back() < all.count) {
    counts.push_back(std::clamp<Index>(2 * counts.back(), 1, all.count));
  }
  std::vector<NeighborChoices> choices = choose_neighbors(gram, all, counts, genes, dof, runtime);
  const double price = predictor_price(dof + 1, p);
  std::vector<Target> targets(genes.size(), {price});
  // The count is judged with each gene's best predictor always given, or a component could take a
  // measured hub's place. Whether a factor matters is not, since that predictor hides part of it.
  std::vector<Target> beside_closest(genes.size(), {kCreditForANeighbor * price});
  parallel_for(runtime, length(genes), [&](Index t) {
    const std::vector<Gene>& plain = choices[t].front();
    for (std::vector<Gene> given : choices[t]) {
      const Regression& chosen = targets[t].regressions.emplace_back(regress(t, given));
      const bool lacks = !plain.empty() && std::count(given.begin(), given.end(), plain[0]) == 0;
      if (lacks) given.push_back(plain[0]);
      beside_closest[t].regressions.push_back(lacks ? regress(t, given) : chosen);
    }
  });
  const Index count =
      length(notable_ratios(targets, best_count(beside_closest, all.count, dof), dof, p));
  if (count == 0) return {};

  // The sizes are those beside the neighbours that a network will have once the factors are out.
  choices = choose_neighbors(gram, all, {count}, genes, dof, runtime);
  parallel_for(runtime, length(genes),
               [&](Index t) { targets[t].regressions = {regress(t, choices[t].front())}; });
  Factors found{std::move(all), notable_ratios(targets, count, dof, p), {}};
  for (const double ratio : found.variance_ratios) {
    found.kept.push_back(ratio_that_adds(kToleratedVariance, dof) / ratio);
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
  const PrincipalComponents components(sample);
  for (Index most = kFirstCandidates;; most *= 2) {
    if (2 * most > limit) return select_among(sample, components, limit, dof, runtime);
    Factors found = select_among(sample, components, most, dof, runtime);
    if (length(found.kept) < most - most / 4) return found;
  }
}

}  // namespace netsift
