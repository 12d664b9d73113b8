// The edge test, and the removal of hidden factors that comes before it.
#include "netsift/edge_test.hpp"

#include <numeric>

#include "handles.hpp"
#include "netsift/factors.hpp"
#include "netsift/neighborhood.hpp"
#include "netsift/significance.hpp"

using namespace netsift;
using namespace netsift::capi;

namespace {

EdgeList with_values(EdgeList pairs, const std::vector<double>& values) {
  for (Index k = 0; k < length(pairs); ++k) pairs[k].weight = values[k];
  return pairs;
}

}  // namespace

void netsift_factor_options_init(netsift_factor_options* options, size_t size) {
  initialize(options, size, {0, 0});
}

netsift_status netsift_remove_factors(netsift_context* context, const netsift_data* data,
                                      const netsift_factor_options* given_options,
                                      netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_factor_options_init);
    const MatrixView table = given(data, "data").table_to_test(options.lost_dof);
    HiddenFactors factors = find_hidden_factors(table, options.lost_dof, runtime);
    result.put(NETSIFT_FACTORS, {}, std::move(factors.scores));
    result.put(NETSIFT_LOST_DOF, {},
               std::vector{static_cast<double>(options.lost_dof + factors.lost_dof)});
    result.put(NETSIFT_REMAINDER, {}, std::move(factors.remainder));
  });
}

void netsift_edge_test_options_init(netsift_edge_test_options* options, size_t size) {
  initialize(options, size, {0, 0, 3, -1, 0, -1, 0});
}

netsift_status netsift_edge_test(netsift_context* context, const netsift_data* data,
                                 const netsift_edge_test_options* given_options,
                                 netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_edge_test_options_init);
    MatrixView table = given(data, "data").table_to_test(options.lost_dof);
    const bool scaled = number("alpha", options.alpha, 0) == 0;
    const bool by_fdr = number("fdr", options.fdr, 0, 1) > 0;
    const double threshold = by_fdr ? scan_threshold(options.fdr, table.cols)
                                    : number("threshold", options.threshold, 0, kInfinity);
    const TestVariance variance = options.robust == -1 ? TestVariance::kAuto
                                  : options.robust     ? TestVariance::kRobust
                                                       : TestVariance::kNormal;
    HiddenFactors factors;
    const bool keeps_factors = options.keep_factors == -1 ? !scaled : options.keep_factors != 0;
    if (!keeps_factors) factors = find_hidden_factors(table, options.lost_dof, runtime);
    if (factors.count > 0) table.data = factors.remainder.data();
    const Index n = table.rows - options.lost_dof - factors.lost_dof;

    Sample sample;
    sample.assign(table, runtime);
    const double alpha = scaled ? largest_chance_correlation(n, table.cols) : options.alpha;
    const Coefficients b =
        fit_neighborhoods(sample, sample.genes(), alpha, scaled, kEdgeTestSolver, runtime);
    const EdgeStatistics statistics(sample, b, n, runtime);
    auto [histogram, listed] =
        statistics.scan(statistics.fit_null(variance, runtime), sample.genes(), threshold, runtime);
    const auto n_tests = std::accumulate(histogram.begin(), histogram.end(), std::int64_t{0});
    const Discoveries found =
        discover_edges(sample, b, std::move(listed), n_tests, by_fdr ? options.fdr : 1, runtime);

    result.put(NETSIFT_EDGES, {}, found.edges);
    result.put(NETSIFT_STATISTICS, {}, with_values(found.edges, found.statistics));
    result.put(NETSIFT_P_VALUES, {}, with_values(found.edges, found.p_values));
    result.put(NETSIFT_Q_VALUES, {}, with_values(found.edges, found.q_values));
    result.put(NETSIFT_HISTOGRAM, {}, std::vector<double>(histogram.begin(), histogram.end()));
    result.put(NETSIFT_FACTORS, {}, std::move(factors.scores));
    result.put({}, b.convergence);
  });
}
