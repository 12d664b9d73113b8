// The two thresholds that give wanted error rates, when a null pair's dense estimates in the two
// conditions are normal. With m their mean and h half their difference, which are independent,
// fusing and then thresholding leaves soft(m +- soft(h, fusion W), alpha).
#pragma once

#include <vector>

#include "netsift/paired.hpp"

namespace netsift {

// One of several equally large classes of pairs.
struct NullClass {
  double mean_deviation;             // of m
  double half_difference_deviation;  // of h / W
  double weight;                     // W
};

struct NullDistribution {
  std::vector<NullClass> classes;

  ErrorRates rates(double alpha, double fusion) const;

  double widest() const;

  double alpha_for(double edge_rate, double fusion) const;
  // With alpha following from `wanted.edge`, unless it is given.
  double fusion_for(ErrorRates wanted, std::optional<double> alpha) const;
};

}  // namespace netsift
