// What one Poisson count says of the standard normal z in its mean, exp(log_mean + spread z).
#pragma once

#include "netsift/types.hpp"

namespace netsift {

struct Posterior {
  double mean;
  double variance;
};

Posterior posterior(double count, double log_mean, double spread);

// Means over the counts that the model gives, with t = E[z | count] and q = E[z^2 - 1 | count].
struct ScoreMoments {
  double reliability;  // of t z, which is also that of t^2
  double bend;         // of t (z^2 - 1)
  double twist;        // of t (z^3 - 3 z)
  double q_variance;   // given t
};

ScoreMoments expected_moments(double log_mean, double spread);

}  // namespace netsift
