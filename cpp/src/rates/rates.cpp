#include "netsift/rates.hpp"

#include <cmath>

#include "linalg/singles.hpp"

namespace netsift {
namespace {

// Noise can carry an estimate past what is possible. These keep it finite.
constexpr double kLeastSlope = 0.25;     // of Mehler's formula
constexpr double kLeastOwnShare = 0.25;  // of a gene's variance, once the traces are out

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
  const auto size = static_cast<double>(data_.n_samples);
  for (Gene j = 0; j < data_.n_genes; ++j) {
    const Moments own = moments(j, j);
    lengths_[j] = std::sqrt(own.products / dof_factor_);
    mean_reliabilities_[j] = data_.gene_sums(kReliabilities, j) / size;
    noises_[j] = own.information > 0 ? std::sqrt(size / own.information) - 1 : kInfinity;
  }
  fit_widening();
  fit_traces(runtime);
  for (Gene j = 0; j < data_.n_genes; ++j) {
    const Moments own = moments(j, j);
    if (own.information == 0) continue;
    variances_[j] = std::max(kLeastOwnShare, 1 - trace(j, j) * own.products / own.information);
  }
}

Rates::Moments Rates::moments(Gene i, Gene k) const {
  if (i == k) {
    return {dof_factor_ * data_.gene_sums(kSquaredScores, i),
            data_.gene_sums(kSquaredReliabilities, i)};
  }
  if (const PairSums& sums = data_.pair_sums; sums.n_rows > 0) {
    return {dof_factor_ * sums.products[sums.place(i, k)], sums.informations[sums.place(i, k)]};
  }
  const auto& [t, a, q] = data_.held;
  return {dof_factor_ * dot(t.column(i), t.column(k), t.rows),
          dot(a.column(i), a.column(k), a.rows)};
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

// Each donor may have a value of its own, whose variance is DerSimonian and Laird's (1986). Its
// weights let the small donors speak too, where one large donor would be compared with itself.
double Rates::variance_by_donor(const RateEstimate& estimate) const {
  double squares = 0, concentration = 0;
  for (Index unit = 0; unit < n_units(); ++unit) {
    squares += std::pow(estimate.unit_influences[unit], 2) / data_.unit_shares[unit];
    concentration += data_.unit_shares[unit] * data_.unit_shares[unit];
  }
  const double excess = squares - static_cast<double>(n_units() - 1) * estimate.variance;
  return estimate.variance + excess * concentration / (1 - concentration);
}

double Rates::statistic(const RateEstimate& estimate) const {
  if (!has_donors()) return estimate.value / std::sqrt(estimate.variance);
  return statistic_by_donor(estimate.value, donor_widening_ * estimate.variance,
                            variance_by_donor(estimate), donor_dof(data_.unit_shares));
}

double statistic_by_donor(double estimate, double by_sample, double by_donor, double dof) {
  if (by_donor <= by_sample) return estimate / std::sqrt(by_sample);
  const double left = dof * std::pow(by_donor / (by_donor - by_sample), 2);
  const double chi_square = (left - 0.5) * std::log1p(estimate * estimate / by_donor / left);
  return std::copysign(std::sqrt(chi_square), estimate);
}

}  // namespace netsift
