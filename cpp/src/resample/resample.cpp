#include "netsift/resample.hpp"

#include <numeric>

#include "netsift/random.hpp"
#include "resample/parallel.hpp"
#include "resample/sample_set.hpp"

namespace netsift {
namespace {

std::vector<Draw> draw_rows(const ResamplePlan& plan, Index n_rows, RandomStream& stream) {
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
  std::vector<Draw> draws;
  for (Index row = 0; row < n_rows; ++row) {
    if (times[row] > 0) draws.push_back({row, times[row]});
  }
  return draws;
}

}  // namespace

Resample draw_resample(const ResamplePlan& plan, const Design& design, Index number) {
  RandomStream stream(plan.seed, static_cast<std::uint64_t>(number));
  Resample resample{{}, stream.next()};
  for (const MatrixView& table : design.tables) {
    const bool follows = design.paired && !resample.draws.empty();
    resample.draws.push_back(follows ? resample.draws.front()
                                     : draw_rows(plan, table.rows, stream));
  }
  return resample;
}

Tally count_selections(const NetworkModel& model, const Design& design, const PenaltyPath& path,
                       const ResamplePlan& plan, Runtime& runtime) {
  const Index k = length(design.tables);
  Tally tally(plan.pool_steps ? 1 : model.n_steps(path), model.n_networks(k));
  tally.union_sizes.resize(plan.n_resamples);
  runtime.expect(plan.n_resamples);
  parallel_for_with<SampleSet>(runtime, plan.n_resamples, [&](Index number, SampleSet& samples) {
    const Resample resample = draw_resample(plan, design, plan.first + number);
    for (Index c = 0; c < k; ++c) {
      const auto storage = c < tally.n_conditions ? GramStorage::kAuto : GramStorage::kOnDemand;
      samples.at(c, storage).assign(design.tables[c], resample.draws[c], runtime);
    }
    PenaltyPath own_path = path;
    own_path.key = resample.penalty_key;
    ResampleRecorder recorder(tally, design.tables.front().cols, plan.pool_steps);
    model.select(samples.all(), own_path, runtime,
                 [&](auto&&... result) { recorder.record(result...); });
    tally.union_sizes[number] = recorder.finish();
    runtime.advance();
  });
  return tally;
}

}  // namespace netsift
