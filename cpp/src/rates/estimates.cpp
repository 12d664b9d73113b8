// The error of an estimate is the sum of the samples' influences on it.

#include "rates/estimates.hpp"

#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kLeastVariance = 0.01;  // of a gene given others, which noise can carry below 0
constexpr Index kSamplesPerRun = 512;    // of all genes of a list, which stay in the cache

// That of sum_gh gradient_gh covariance_gh, in one normal sample.
double normal_variance(const GeneMatrix& gradient, const GeneMatrix& covariance) {
  const Index size = gradient.size();
  GeneWeights product[kMostRivals + 2] = {};
  for (Index g = 0; g < size; ++g) {
    for (Index h = 0; h < size; ++h) {
      for (Index m = 0; m < size; ++m) product[g][h] += gradient(g, m) * covariance(m, h);
    }
  }
  double trace = 0;
  for (Index g = 0; g < size; ++g) {
    for (Index h = 0; h < size; ++h) trace += product[g][h] * product[h][g];
  }
  return 2 * trace;
}

}  // namespace

EdgeList pairs_within(const GeneLists& lists) {
  EdgeList pairs;
  for (const std::vector<Gene>& genes : lists) {
    for (Index g = 0; g < length(genes); ++g) {
      for (Index h = 0; h < g; ++h) {
        pairs.push_back({std::min(genes[g], genes[h]), std::max(genes[g], genes[h]), 0});
      }
    }
  }
  return pairs;
}

Rates::UnitResiduals Rates::residuals_of(EdgeList pairs) const {
  std::sort(pairs.begin(), pairs.end(), ByPair{});
  const auto are_same = [](const Edge& a, const Edge& b) { return pair_key(a) == pair_key(b); };
  pairs.erase(std::unique(pairs.begin(), pairs.end(), are_same), pairs.end());
  for (Edge& pair : pairs) {
    const Moments sums = moments(pair.source, pair.target);
    pair.weight = sums.information > 1e-12 ? sums.products / sums.information : 0;
  }
  std::vector<float> sums = pairs.empty() ? std::vector<float>() : data_.unit_residuals(pairs);
  return {std::move(pairs), std::move(sums)};
}

Rates::Linearized Rates::linearized(const std::vector<Gene>& genes, bool as_correlation) const {
  const Index size = length(genes);
  GeneMatrix covariances(size), gradient(size);
  std::vector<Moments> sums;
  for (Index g = 0; g < size; ++g) {
    covariances.set(g, g, variances_[genes[g]]);
    for (Index h = 0; h < g; ++h) {
      sums.push_back(moments(genes[g], genes[h]));
      if (!(sums.back().information > 1e-12)) return {};  // never measured together
      covariances.set(g, h, covariance(genes[g], genes[h], sums.back()));
    }
  }
  const auto residuals = covariances.residuals();
  if (!residuals) return {};
  const auto& [u, w] = *residuals;
  const double first = as_correlation ? std::max(covariances.between(u, u), kLeastVariance) : 1;
  const double second = as_correlation ? std::max(covariances.between(w, w), kLeastVariance) : 1;
  Linearized linear{covariances.between(u, w) / std::sqrt(first * second)};
  auto next = sums.begin();
  for (Index g = 0; g < size; ++g) {
    for (Index h = 0; h <= g; ++h) {
      const double scaling = linear.value * (u[g] * u[h] / first + w[g] * w[h] / second);
      const double product = (u[g] * w[h] + w[g] * u[h]) / std::sqrt(first * second);
      gradient.set(g, h, (product - (as_correlation ? scaling : 0)) / 2);
      if (h == g) break;
      const auto [products, information] = *next++;
      const double slope = information * invert(genes[g], genes[h], products / information).second;
      linear.of_pairs.push_back(
          {genes[g], genes[h], products / information, 2 * gradient(g, h) / slope});
    }
    linear.of_variances.emplace_back(genes[g], gradient(g, g));
  }
  for (Index g = 0; g < size; ++g) covariances.set(g, g, covariances(g, g) + noises_[genes[g]]);
  linear.normal_variance = normal_variance(gradient, covariances) / static_cast<double>(data_.dof);
  return linear;
}

double Rates::partial(const std::vector<Gene>& genes, bool as_correlation) const {
  return linearized(genes, as_correlation).value;
}

double Rates::sample_variance(const Linearized& linear, std::vector<float>& work) const {
  const auto& [scores, reliabilities, variance_influences] = data_.held;
  double squares = 0;
  for (Index first = 0; first < scores.rows; first += kSamplesPerRun) {
    const Index n = std::min(kSamplesPerRun, scores.rows - first);
    work.assign(n, 0);
    float* __restrict each = work.data();
    for (const auto& [j, weight] : linear.of_variances) {
      add_multiple(static_cast<float>(weight), variance_influences.column(j) + first, each, n);
    }
    for (const auto& [i, k, ratio, weight] : linear.of_pairs) {
      const float *t = scores.column(i) + first, *a = reliabilities.column(i) + first;
      const float *s = scores.column(k) + first, *b = reliabilities.column(k) + first;
      const auto factor = static_cast<float>(weight * dof_factor_);
      const auto mean = static_cast<float>(weight * ratio);
      const auto own = static_cast<float>(weight * ratio * data_.bends[i]);
      const auto other = static_cast<float>(weight * ratio * data_.bends[k]);
      vectorized([=] {  // as in add_unit_residuals
        for (Index c = 0; c < n; ++c) {
          each[c] += (factor * t[c] - other * a[c]) * s[c] - (mean * a[c] + own * t[c]) * b[c];
        }
      });
    }
    squares += dot(each, each, n);
  }
  return dof_factor_ * squares * static_cast<double>(data_.n_samples) /
         static_cast<double>(scores.rows);
}

std::vector<double> Rates::unit_influences(const Linearized& linear,
                                           const UnitResiduals& residuals) const {
  std::vector<double> sums(n_units());
  if (sums.empty()) return sums;
  for (const auto& [j, weight] : linear.of_variances) {
    const double* own = data_.gene_sums.column(j) + kUnitVarianceInfluences;
    for (Index unit = 0; unit < n_units(); ++unit) sums[unit] += weight * own[unit];
  }
  for (const Linearized::Term& term : linear.of_pairs) {
    const float* own = residuals.of(term.first, term.second);
    for (Index unit = 0; unit < n_units(); ++unit) sums[unit] += term.weight * own[unit];
  }
  return sums;
}

std::vector<RateEstimate> Rates::estimates(const GeneLists& lists, bool as_correlations,
                                           const UnitResiduals& residuals, Runtime& runtime) const {
  std::vector<RateEstimate> found(lists.size());
  parallel_for_with<std::vector<float>>(
      runtime, length(lists), [&](Index k, std::vector<float>& work) {
        const Linearized linear = linearized(lists[k], as_correlations);
        // A few rare counts can fail to meet, and so seem to vary less than normal ones would.
        const double variance =
            std::max({linear.normal_variance, sample_variance(linear, work), 1e-30});
        found[k] = {linear.value, std::max(variance, data_.least_error * data_.least_error),
                    unit_influences(linear, residuals)};
      });
  return found;
}

std::vector<RateEstimate> Rates::estimates(const GeneLists& lists, bool as_correlations,
                                           Runtime& runtime) const {
  return estimates(lists, as_correlations,
                   residuals_of(n_units() ? pairs_within(lists) : EdgeList()), runtime);
}

}  // namespace netsift
