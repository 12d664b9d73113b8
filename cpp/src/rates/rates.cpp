#include "netsift/rates.hpp"

#include <cmath>
#include <numeric>

#include "rates/gene_matrix.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// Noise can carry an estimate past what is possible. These keep it finite.
constexpr double kLeastSlope = 0.25;     // of Mehler's formula
constexpr double kLeastOwnShare = 0.25;  // of a gene's variance, once the traces are out
constexpr double kLeastVariance = 0.01;  // of a gene, given others

// In lanes that the compiler can vectorise, and in runs that single precision adds up well.
double dot(const float* a, const float* b, Index n) {
  constexpr Index kLanes = 16, kRun = 16 * kLanes;
  double sum = 0;
  Index c = 0;
  while (c + kLanes <= n) {
    float lanes[kLanes] = {};
    for (const Index last = std::min(c + kRun, n); c + kLanes <= last; c += kLanes) {
      for (Index lane = 0; lane < kLanes; ++lane) lanes[lane] += a[c + lane] * b[c + lane];
    }
    sum += std::accumulate(lanes, lanes + kLanes, 0.0);
  }
  for (; c < n; ++c) sum += a[c] * b[c];
  return sum;
}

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

// Satterthwaite's, for the donors' squared deviations weighted by these shares.
double donor_dof(const std::vector<double>& shares) {
  double squares = 0, cubes = 0;
  for (const double share : shares) squares += share * share, cubes += share * share * share;
  return std::pow(1 - squares, 2) / (squares - 2 * cubes + squares * squares);
}

}  // namespace

Rates::Rates(RateData data, Runtime& runtime)
    : data_(std::move(data)),
      dof_factor_(static_cast<double>(data_.n_samples) / static_cast<double>(data_.dof)),
      lengths_(data_.n_genes),
      mean_reliabilities_(data_.n_genes),
      noises_(data_.n_genes),
      variances_(data_.n_genes, 1) {
  const Index n = data_.n_samples;
  const auto size = static_cast<double>(n);
  std::vector<Moments> own(data_.n_genes);
  parallel_for(runtime, data_.n_genes, [&](Index j) {
    own[j] = moments(static_cast<Gene>(j), static_cast<Gene>(j));
    lengths_[j] = std::sqrt(own[j].products / dof_factor_);
    mean_reliabilities_[j] =
        std::accumulate(data_.reliabilities + j * n, data_.reliabilities + (j + 1) * n, 0.0) / size;
    noises_[j] = own[j].information > 0 ? std::sqrt(size / own[j].information) - 1 : kInfinity;
  });
  for (const std::int32_t unit : data_.units) {
    if (unit >= length(unit_shares_)) unit_shares_.resize(unit + 1);
    unit_shares_[unit] += 1 / size;
  }
  fit_widening();
  fit_traces(runtime);
  for (Gene j = 0; j < data_.n_genes; ++j) {
    if (own[j].information == 0) continue;
    variances_[j] =
        std::max(kLeastOwnShare, 1 - trace(j, j) * own[j].products / own[j].information);
  }
  if (has_donors()) fit_donor_widening(runtime);
}

Rates::Moments Rates::moments(Gene i, Gene k) const {
  const Index n = data_.n_samples;
  return {dof_factor_ * dot(data_.scores + i * n, data_.scores + k * n, n),
          dot(data_.reliabilities + i * n, data_.reliabilities + k * n, n)};
}

double Rates::trace(Gene i, Gene k) const {
  const Index count = data_.directions.cols;
  double sum = 0;
  for (Index m = 0; m < count; ++m) {
    sum += directions_[i * count + m] * traces_[k * count + m] +
           directions_[k * count + m] * traces_[i * count + m];
  }
  return sum;
}

std::pair<double, double> Rates::invert(Gene i, Gene k, double ratio) const {
  const double second = data_.bends[i] * data_.bends[k], third = data_.twists[i] * data_.twists[k];
  double rho = 0, slope = 1;
  // Newton's method, on a curve that goes on straight beyond what a correlation can be.
  for (int iteration = 0; iteration < 6; ++iteration) {
    const double x = std::clamp(rho, -1.0, 1.0);
    slope = std::max(kLeastSlope, 1 + x * (second + x * third / 2));
    rho = x + (ratio - x * (1 + x * (second / 2 + x * third / 6))) / slope;
  }
  return {rho, slope};
}

double Rates::covariance(Gene i, Gene k, Moments sums) const {
  if (sums.information <= 0) return 0;
  const double left = sums.products - dof_factor_ * trace(i, k) * lengths_[i] * lengths_[k];
  return invert(i, k, left / sums.information).first;
}

double Rates::covariance(Gene i, Gene k) const {
  return i == k ? variances_[i] : covariance(i, k, moments(i, k));
}

std::vector<float> Rates::influences(const std::vector<Gene>& genes, const GeneMatrix& gradient,
                                     const std::vector<Moments>& sums) const {
  const Index n = data_.n_samples;
  std::vector<float> all(n);
  auto next = sums.begin();
  for (Index g = 0; g < length(genes); ++g) {
    const float *t = data_.scores + genes[g] * n, *a = data_.reliabilities + genes[g] * n;
    const float* q = data_.variance_influences + genes[g] * n;
    const auto by_variance = static_cast<float>(gradient(g, g));
    for (Index c = 0; c < n; ++c) all[c] += by_variance * q[c];
    for (Index h = 0; h < g; ++h, ++next) {
      const float *s = data_.scores + genes[h] * n, *b = data_.reliabilities + genes[h] * n;
      const double ratio = next->products / next->information;
      const double weight =
          2 * gradient(g, h) / (next->information * invert(genes[g], genes[h], ratio).second);
      const auto by_product = static_cast<float>(weight * dof_factor_);
      const auto by_mean = static_cast<float>(weight * ratio);
      // A sample moves the two levels too, and with them the reliabilities.
      const auto own = static_cast<float>(data_.bends[genes[g]]);
      const auto other = static_cast<float>(data_.bends[genes[h]]);
      for (Index c = 0; c < n; ++c) {
        all[c] +=
            by_product * t[c] * s[c] - by_mean * ((a[c] + own * t[c]) * b[c] + other * s[c] * a[c]);
      }
    }
  }
  return all;
}

RateEstimate Rates::partial(const std::vector<Gene>& genes, bool as_correlation) const {
  const Index size = length(genes);
  RateEstimate estimate{0, kInfinity, std::vector<double>(unit_shares_.size())};
  GeneMatrix covariances(size), gradient(size);
  std::vector<Moments> sums;
  for (Index g = 0; g < size; ++g) {
    covariances.set(g, g, variances_[genes[g]]);
    for (Index h = 0; h < g; ++h) {
      sums.push_back(moments(genes[g], genes[h]));
      if (!(sums.back().information > 1e-12)) return estimate;  // never measured together
      covariances.set(g, h, covariance(genes[g], genes[h], sums.back()));
    }
  }
  const auto residuals = covariances.residuals();
  if (!residuals) return estimate;
  const auto& [u, w] = *residuals;
  const double first = as_correlation ? std::max(covariances.between(u, u), kLeastVariance) : 1;
  const double second = as_correlation ? std::max(covariances.between(w, w), kLeastVariance) : 1;
  estimate.value = covariances.between(u, w) / std::sqrt(first * second);
  for (Index g = 0; g < size; ++g) {
    for (Index h = 0; h <= g; ++h) {
      const double scaling = estimate.value * (u[g] * u[h] / first + w[g] * w[h] / second);
      const double product = (u[g] * w[h] + w[g] * u[h]) / std::sqrt(first * second);
      gradient.set(g, h, (product - (as_correlation ? scaling : 0)) / 2);
    }
  }

  const std::vector<float> each = influences(genes, gradient, sums);
  for (Index c = 0; c < length(data_.units); ++c)
    estimate.unit_influences[data_.units[c]] += each[c];
  // A few rare counts can fail to meet, and so seem to vary less than normal ones would.
  for (Index g = 0; g < size; ++g) covariances.set(g, g, covariances(g, g) + noises_[genes[g]]);
  const double normal = normal_variance(gradient, covariances) / static_cast<double>(data_.dof);
  estimate.variance =
      std::max({normal, dof_factor_ * dot(each.data(), each.data(), length(each)), 1e-30});
  return estimate;
}

std::vector<RateEstimate> Rates::correlations(const std::vector<std::vector<Gene>>& lists,
                                              Runtime& runtime) const {
  std::vector<RateEstimate> estimates(lists.size());
  parallel_for(runtime, length(lists), [&](Index k) { estimates[k] = partial(lists[k], true); });
  return estimates;
}

// Each donor may have a value of its own, whose variance is DerSimonian and Laird's (1986). Its
// weights let the small donors speak too, where one large donor would be compared with itself.
double Rates::variance_by_donor(const RateEstimate& estimate) const {
  double squares = 0, concentration = 0;
  for (Index unit = 0; unit < n_units(); ++unit) {
    squares += std::pow(estimate.unit_influences[unit], 2) / unit_shares_[unit];
    concentration += unit_shares_[unit] * unit_shares_[unit];
  }
  const double excess = squares - static_cast<double>(n_units() - 1) * estimate.variance;
  return estimate.variance + excess * concentration / (1 - concentration);
}

double Rates::statistic(const RateEstimate& estimate) const {
  if (!has_donors()) return estimate.value / std::sqrt(estimate.variance);
  return statistic_by_donor(estimate.value, donor_widening_ * estimate.variance,
                            variance_by_donor(estimate), donor_dof(unit_shares_));
}

double statistic_by_donor(double estimate, double by_sample, double by_donor, double dof) {
  if (by_donor <= by_sample) return estimate / std::sqrt(by_sample);
  const double left = dof * std::pow(by_donor / (by_donor - by_sample), 2);
  const double chi_square = (left - 0.5) * std::log1p(estimate * estimate / by_donor / left);
  return std::copysign(std::sqrt(chi_square), estimate);
}

}  // namespace netsift
