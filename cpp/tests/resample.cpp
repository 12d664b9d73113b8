#include "netsift/resample.hpp"

#include <cmath>

#include "check.hpp"
#include "netsift/neighborhood.hpp"
#include "netsift/space.hpp"
#include "resample/parallel.hpp"

namespace netsift {

TEST(splitmix_gives_its_published_first_output) {
  CHECK(mix(0x9e3779b97f4a7c15ULL) == 0xe220a8397b1dcdafULL);
}

TEST(every_task_runs_once_also_when_loops_nest) {
  Runtime runtime(3);
  std::vector<std::atomic<int>> runs(20 * 30);
  parallel_for(runtime, 20, [&](Index outer) {
    parallel_for(runtime, 30, [&](Index inner) { ++runs[outer * 30 + inner]; });
  });
  for (const auto& count : runs) CHECK(count == 1);
}

TEST(an_exception_leaves_the_loop_as_itself) {
  Runtime runtime(3);
  CHECK(test::throws<std::range_error>([&] {
    parallel_for(runtime, 1000, [](Index task) {
      if (task == 17) throw std::range_error("seventeen");
    });
  }));
}

TEST(an_observer_cancels_tasks_that_would_never_end) {
  Runtime runtime(2, [](Index, Index) { return false; });
  CHECK(test::throws<Cancelled>([&] {
    parallel_for(runtime, 2, [&](Index) {
      for (;;) runtime.checkpoint();
    });
  }));
}

TEST(resamples_have_their_size_and_favour_no_row) {
  constexpr Index kRows = 10, kResamples = 4000;
  for (const bool replace : {true, false}) {
    const ResamplePlan plan{kResamples, replace, 0.5, 7};
    std::vector<Index> totals(kRows);
    for (Index number = 0; number < kResamples; ++number) {
      const Resample resample = draw_resample(plan, {{{nullptr, kRows, 1}}}, number);
      Index size = 0;
      for (const Draw& draw : resample.draws.front()) {
        CHECK(replace || draw.times == 1);
        size += draw.times;
        totals[draw.row] += draw.times;
      }
      CHECK(size == 5);
    }
    for (const Index total : totals) CHECK(std::abs(total - kResamples / 2) < 170);
  }
}

TEST(counts_do_not_depend_on_the_number_of_threads) {
  const auto values = test::random_values(30 * 40, 8);
  const Design design{{{values.data(), 30, 40}}};
  const PenaltyPath path{{{0.6, 1}, {0.3, 0.5}}, {}, 0};
  const NeighborhoodModel neighborhood(EdgeRule::kOr, {});
  const SpaceModel space(NodeWeighting::kDegree, 2, {});
  for (const NetworkModel* model : std::vector<const NetworkModel*>{&neighborhood, &space}) {
    Runtime one(1), three(3);
    const Tally a = count_selections(*model, design, path, {25, true, 1, 3}, one);
    const Tally b = count_selections(*model, design, path, {25, true, 1, 3}, three);
    CHECK(a.union_sizes == b.union_sizes);
    CHECK(a.parts[1].mean_ranks() == b.parts[1].mean_ranks());
    CHECK(!a.parts[1].edges.empty() && a.parts[1].edges.size() == b.parts[1].edges.size());
    for (Index k = 0; k < length(a.parts[1].edges); ++k) {
      const EdgeCount &x = a.parts[1].edges[k], &y = b.parts[1].edges[k];
      CHECK(pair_key(x) == pair_key(y) && x.times == y.times && x.weight_sum == y.weight_sum);
    }
  }
}

}  // namespace netsift
