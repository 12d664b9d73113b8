#include "counts/posterior.hpp"

#include <cmath>

namespace netsift {
namespace {

// The trapezoid rule, in standard deviations from the mode. The lower tail is the longer one.
constexpr double kFirstNode = -8.25, kNodeStep = 0.75;
constexpr int kNodes = 19;
constexpr double kNearlyNormal = 0.05;  // a skewness whose square can be neglected

// The solution of w + log(w) = x, by Newton's method on log(w), which starts above it.
double wright_omega(double x) {
  double log_w = x < 1 ? x : std::log(x), w = std::exp(log_w);
  for (double step = 1; step > 1e-5;) {
    step = (w + log_w - x) / (w + 1);
    log_w -= step;
    w = std::exp(log_w);
  }
  return w;
}

}  // namespace

Posterior posterior(double count, double log_mean, double spread) {
  // At the mode, w is the Poisson mean times spread^2.
  const double square = spread * spread;
  const double w = wright_omega(std::log(square) + log_mean + square * count);
  const double mode =
      w > 1 ? (std::log(w / square) - log_mean) / spread : (square * count - w) / spread;
  const double variance = 1 / (1 + w), deviation = std::sqrt(variance);
  if (spread * deviation < kNearlyNormal) {
    return {mode - spread * w * variance * variance / 2, variance};
  }
  double offset = kFirstNode * deviation, growth = std::exp(spread * offset);
  const double step = kNodeStep * deviation, ratio = std::exp(spread * step), rate = w / square;
  double mass = 0, first = 0, second = 0;
  for (int node = 0; node < kNodes; ++node, offset += step, growth *= ratio) {
    const double density = std::exp(-offset * offset / 2 - rate * (growth - 1 - spread * offset));
    mass += density;
    first += density * offset;
    second += density * offset * offset;
  }
  const double shift = first / mass;
  return {mode + shift, second / mass - shift * shift};
}

ScoreMoments expected_moments(double log_mean, double spread) {
  constexpr double kLargestSummed = 12;  // beyond this mean, three counts stand for all
  constexpr int kCounts = 32;
  Posterior small[kCounts] = {};
  ScoreMoments sums{};
  for (double z = -4.5; z < 6.5; z += kNodeStep) {
    const double mean = std::exp(log_mean + spread * z);
    const double weight = kNodeStep * std::exp(-z * z / 2) / std::sqrt(2 * std::acos(-1.0));
    const auto add = [&](double chance, Posterior given) {
      const double t = weight * chance * given.mean,
                   q = given.mean * given.mean + given.variance - 1;
      sums.reliability += t * z;
      sums.bend += t * (z * z - 1);
      sums.twist += t * z * (z * z - 3);
      sums.q_variance += weight * chance * q * q;
    };
    if (mean > kLargestSummed) {
      for (const int side : {-1, 0, 1}) {
        const double count = mean + side * std::sqrt(3 * mean);
        add(side ? 1.0 / 6 : 2.0 / 3, posterior(count, log_mean, spread));
      }
      continue;
    }
    double chance = std::exp(-mean);
    for (int count = 0; count < kCounts && (count < mean || chance > 1e-9);
         chance *= mean / ++count) {
      if (small[count].variance == 0) small[count] = posterior(count, log_mean, spread);
      add(chance, small[count]);
    }
  }
  sums.q_variance -= sums.bend * sums.bend / std::max(sums.reliability, 1e-300);
  return sums;
}

}  // namespace netsift
