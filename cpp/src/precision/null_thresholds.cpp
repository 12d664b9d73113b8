#include "precision/null_thresholds.hpp"

#include <cmath>

namespace netsift {
namespace {

constexpr double kRootHalf = 0.70710678118654752;
constexpr double kNormalPeak = 0.39894228040143268;
constexpr int kNodes = 24;
constexpr double kReach = 6;  // standard deviations beyond the fusion threshold

double upper_tail(double z) { return std::erfc(z * kRootHalf) / 2; }

// The estimates are on the scale of correlations, which are normal only after Fisher's transform.
// Near `size`, their tail is that of a normal distribution narrowed by this factor.
double tail_factor(double size) {
  size = std::clamp(size, 1e-6, 0.9);
  return size / std::atanh(size);
}

// Where a falling function of x in [0, high] crosses `wanted`.
template <class Function>
double crossing(Function function, double wanted, double high) {
  double low = 0;
  for (int round = 0; round < 18; ++round) {
    const double middle = (low + high) / 2;
    (function(middle) > wanted ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace

ErrorRates NullDistribution::rates(double alpha, double fusion) const {
  double in_first = 0;
  double shared = 0;
  double differing = 0;
  for (const NullClass& each : classes) {
    const double weight = each.weight;
    const double shrink = tail_factor(alpha + fusion * weight);
    const double deviation = each.mean_deviation * shrink;
    const double half_difference_deviation = each.half_difference_deviation * shrink;
    const double fused_below = fusion / half_difference_deviation;
    shared += (1 - 2 * upper_tail(fused_below)) * 2 *
              upper_tail(alpha / (each.mean_deviation * tail_factor(alpha)));
    for (int node = 0; node < kNodes; ++node) {
      // The midpoint rule in the square root of the excess, whose density is steepest near 0.
      const double root = (node + 0.5) / kNodes;
      const double z = fused_below + kReach * root * root;
      const double mass = 2 * kNormalPeak * std::exp(-z * z / 2) * 2 * kReach * root / kNodes;
      const double apart = (z - fused_below) * half_difference_deviation * weight;
      const double along = upper_tail((alpha - apart) / deviation);
      in_first += mass * (along + upper_tail((alpha + apart) / deviation));
      differing += mass * std::min(1.0, 2 * along);
    }
  }
  return {(shared + in_first) / static_cast<double>(classes.size()),
          differing / std::max(shared + differing, std::numeric_limits<double>::min())};
}

double NullDistribution::widest() const {
  double most = 0;
  for (const NullClass& each : classes) {
    most = std::max(most, each.mean_deviation + 2 * each.half_difference_deviation);
  }
  return most;
}

double NullDistribution::alpha_for(double edge_rate, double fusion) const {
  return crossing([&](double alpha) { return rates(alpha, fusion).edge; }, edge_rate, 8 * widest());
}

double NullDistribution::fusion_for(ErrorRates wanted, std::optional<double> alpha) const {
  const auto differential = [&](double fusion) {
    return rates(alpha ? *alpha : alpha_for(wanted.edge, fusion), fusion).differential;
  };
  return crossing(differential, wanted.differential, 4 * widest());
}

}  // namespace netsift
