#include "netsift/scca.hpp"

#include "netsift/random.hpp"
#include "resample/parallel.hpp"
#include "scca/nipals.hpp"

namespace netsift {

CanonicalPair fit_scca(const GeneGroup& x, const GeneGroup& y, PenaltyPair penalty,
                       const SolverOptions& options, Runtime& runtime) {
  return Nipals().solve(x, y, {penalty}, options, runtime).front();
}

std::vector<double> permuted_scca(const GeneGroup& x, const GeneGroup& y, PenaltyPair penalty,
                                  const SolverOptions& options, Index n_permutations,
                                  std::uint64_t seed, Runtime& runtime) {
  const MatrixView z = y.columns;
  std::vector<double> correlations(n_permutations);
  runtime.expect(n_permutations);
  parallel_for_with<Nipals>(runtime, n_permutations, [&](Index number, Nipals& nipals) {
    std::vector<double> shuffled(z.data, z.data + z.rows * z.cols);
    for (Index j = 0; j < z.cols; ++j) {
      RandomStream(seed, static_cast<std::uint64_t>(number)).shuffle(&shuffled[j * z.rows], z.rows);
    }
    const GeneGroup other{{shuffled.data(), z.rows, z.cols}, y.penalty_factors};
    correlations[number] = nipals.solve(x, other, {penalty}, options, runtime).front().correlation;
    runtime.advance();
  });
  return correlations;
}

}  // namespace netsift
