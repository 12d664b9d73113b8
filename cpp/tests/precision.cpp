#include "netsift/precision.hpp"

#include <cmath>

#include "check.hpp"
#include "coupled/entry_penalty.hpp"

namespace netsift {

TEST(a_fused_pairs_violation_at_zero_is_the_size_of_its_step) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const auto neg_gradient = test::random_values(2, seed);
    const EntryPenalty penalty{Coupling::kFused, 0.1 * static_cast<double>(seed % 4),
                               0.1 * static_cast<double>(seed % 7)};
    const double ones[] = {1, 1};
    double step[2];
    penalty.minimize(2, ones, neg_gradient.data(), step);
    const double size = std::max(std::abs(step[0]), std::abs(step[1]));
    CHECK(std::abs(penalty.violation_at_zero(2, neg_gradient.data()) - size) < 1e-15);
  }
}

TEST(no_small_move_improves_on_an_entrys_minimiser) {
  for (const Coupling coupling : {Coupling::kFused, Coupling::kGroup, Coupling::kCooperative}) {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      const Index k = seed % 20 == 0 ? 20 : 1 + static_cast<Index>(seed % 6);
      const auto linear = test::random_values(k, seed);
      auto curvature = test::random_values(k, seed + 1000);
      for (double& value : curvature) value = std::exp(2 * value);
      const EntryPenalty penalty{coupling, 0.1 * static_cast<double>(seed % 4),
                                 0.05 * static_cast<double>(seed % 7)};
      const auto objective = [&](const std::vector<double>& x) {
        double total = penalty.value(k, x.data());
        for (Index c = 0; c < k; ++c) total += (curvature[c] * x[c] / 2 - linear[c]) * x[c];
        return total;
      };
      std::vector<double> best(k);
      penalty.minimize(k, curvature.data(), linear.data(), best.data());
      RandomStream stream(seed, 1);
      for (int trial = 0; trial < 200; ++trial) {
        std::vector<double> moved = best;
        const double step = stream.below(2) ? 1e-4 : -1e-4;
        for (double& value : moved) value += step * static_cast<double>(stream.below(2));
        CHECK(objective(moved) >= objective(best) - 1e-13);
      }
    }
  }
}

TEST(both_precision_solvers_agree_without_lapack) {
  const auto values = test::random_values(2 * 25 * 30, 9);
  Runtime runtime(2);
  Sample first, second;
  first.assign({values.data(), 25, 30}, runtime);
  second.assign({values.data() + 25 * 30, 25, 30}, runtime);
  std::vector<PrecisionFit> fits;
  for (const PrecisionSolver solver : {PrecisionSolver::kCoordinate, PrecisionSolver::kAdmm}) {
    const PrecisionModel model({Coupling::kFused, 0.05, {}, {}, false, true, solver}, {1e-9, 5000});
    fits.push_back(model.fit({&first, &second}, {{{0.45, 1}, {0.15, 1}}, {}, 0}, runtime).back());
    CHECK(fits.back().convergence.converged);
  }
  const Precision &a = fits[0].conditions[1], &b = fits[1].conditions[1];
  CHECK(!a.entries.empty() && a.entries.size() == b.entries.size());
  CHECK(std::abs(a.loss - b.loss) < 1e-7);
}

}  // namespace netsift
