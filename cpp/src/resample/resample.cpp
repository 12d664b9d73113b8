#include "netsift/resample.hpp"

#include <numeric>

#include "netsift/random.hpp"
#include "resample/parallel.hpp"

namespace netsift {

Resample draw_resample(const ResamplePlan& plan, Index n_rows, Index number) {
  RandomStream stream(plan.seed, static_cast<std::uint64_t>(number));
  Resample resample{{}, stream.next()};
  // The nudge keeps a product such as 0.29 * 100 from rounding down to 28.
  const auto wanted = static_cast<Index>(plan.fraction * static_cast<double>(n_rows) + 1e-9);
  const Index n_draws = std::clamp<Index>(wanted, 1, n_rows);

  std::vector<Index> times(n_rows);
  std::vector<Index> unused(n_rows);
  std::iota(unused.begin(), unused.end(), 0);
  for (Index k = 0; k < n_draws; ++k) {
    const auto pick = static_cast<Index>(stream.below(unused.size()));
    ++times[unused[pick]];
    if (!plan.replace) {
      unused[pick] = unused.back();
      unused.pop_back();
    }
  }
  for (Index row = 0; row < n_rows; ++row) {
    if (times[row] > 0) resample.draws.push_back({row, times[row]});
  }
  return resample;
}

Tally count_selections(const NetworkModel& model, MatrixView table, const PenaltyPath& path,
                       const ResamplePlan& plan, Runtime& runtime) {
  Tally tally(table.cols, path.size(), plan.n_resamples);
  runtime.expect(plan.n_resamples);
  parallel_for_with<Sample>(runtime, plan.n_resamples, [&](Index number, Sample& sample) {
    const Resample resample = draw_resample(plan, table.rows, number);
    sample.assign(table, resample.draws, runtime);
    PenaltyPath own_path = path;
    own_path.key = resample.penalty_key;
    ResampleRecorder recorder(tally, number);
    model.select(sample, own_path, runtime,
                 [&](Index step, const EdgeList& network, const Convergence& convergence) {
                   recorder.record(step, network, convergence);
                 });
    runtime.advance();
  });
  return tally;
}

}  // namespace netsift
