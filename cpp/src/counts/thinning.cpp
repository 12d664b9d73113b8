#include <cmath>

#include "netsift/counts.hpp"
#include "netsift/random.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kMostTrials = 32;  // that are quicker one by one

// By inversion, from the mode outwards, which takes about a standard deviation of steps.
double binomial_from_mode(double trials, double chance, double uniform) {
  const double mode = std::floor((trials + 1) * chance), odds = chance / (1 - chance);
  const auto log_factorial = [](double x) {  // Stirling's, as lgamma is not safe in threads
    double product = 1;
    while (x < 10) product *= ++x;
    return (x + 0.5) * std::log(x) - x + 0.9189385332046727 + 1 / (12 * x) - 1 / (360 * x * x * x) -
           std::log(product);
  };
  double up = std::exp(log_factorial(trials) - log_factorial(mode) - log_factorial(trials - mode) +
                       mode * std::log(chance) + (trials - mode) * std::log1p(-chance));
  uniform -= up;
  for (double down = up, high = mode, low = mode; uniform > 0 && up + down > 1e-17;) {
    up *= odds * (trials - high) / (high + 1), ++high;
    if ((uniform -= up) <= 0) return high;
    down *= low / (odds * (trials - low + 1)), --low;
    if ((uniform -= down) <= 0) return low;
  }
  return mode;
}

double binomial(double trials, double chance, RandomStream random) {
  if (chance <= 0) return 0;
  if (trials > kMostTrials) return binomial_from_mode(trials, chance, unit_interval(random.next()));
  double successes = 0;
  for (double trial = 0; trial < trials; ++trial)
    successes += unit_interval(random.next()) < chance;
  return successes;
}

}  // namespace

void thin_counts(float* counts, const Thinning& thinning, Runtime& runtime) {
  const Index n = length(thinning.sample_keys);
  parallel_for_with<std::vector<Index>>(
      runtime, length(thinning.gene_keys), [&](Index j, std::vector<Index>& counted) {
        const std::uint64_t seed = RandomStream(thinning.seed, thinning.gene_keys[j]).next();
        const double* kept = thinning.kept.column(j);
        float* own = counts + j * n;
        counted.resize(n);
        Index n_counted = 0;  // found without a branch, which zeros would mislead
        for (Index c = 0; c < n; ++c) {
          counted[n_counted] = c;
          n_counted += (own[c] > 0) & (kept[thinning.groups[c]] < 1);
        }
        for (Index k = 0; k < n_counted; ++k) {
          const Index c = counted[k];
          own[c] = static_cast<float>(binomial(std::floor(own[c] + 0.5), kept[thinning.groups[c]],
                                               RandomStream(seed, thinning.sample_keys[c])));
        }
      });
}

}  // namespace netsift
