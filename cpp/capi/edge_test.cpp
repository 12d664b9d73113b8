// The edge test, and the removal of hidden factors that comes before it.
#include "netsift/edge_test.hpp"

#include "findings.hpp"

using namespace netsift;
using namespace netsift::capi;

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
    Sample sample(GramStorage::kOnDemand);
    sample.assign(table, runtime);
    result.put(NETSIFT_REMAINDER, {},
               without_factors(sample.standardized(), factors, factors.kept));
    result.put(NETSIFT_FACTORS, {}, std::move(factors.scores));
    result.put(NETSIFT_LOST_DOF, {},
               std::vector{static_cast<double>(options.lost_dof + factors.lost_dof)});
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
    const MatrixView table = given(data, "data").table_to_test(options.lost_dof);
    const bool scaled = number("alpha", options.alpha, 0) == 0;
    EdgeCut cut{number("fdr", options.fdr, 0, 1)};
    if (cut.fdr == 0) cut.threshold = number("threshold", options.threshold, 0, kInfinity);
    const TestVariance variance = options.robust == -1 ? TestVariance::kAuto
                                  : options.robust     ? TestVariance::kRobust
                                                       : TestVariance::kNormal;
    HiddenFactors factors;
    const bool keeps_factors = options.keep_factors == -1 ? !scaled : options.keep_factors != 0;
    if (!keeps_factors) factors = find_hidden_factors(table, options.lost_dof, runtime);
    Sample sample;
    sample.assign({without_factors(table, factors, factors.kept).data(), table.rows, table.cols},
                  runtime);

    const Index n = table.rows - options.lost_dof - factors.lost_dof;
    const EdgeTest test = test_edges(
        sample, {n, options.alpha, variance, leverages_of(factors, table.rows)}, cut, {}, runtime);
    const auto& histogram = test.tested.scan.histogram;
    put_findings(result, test.significant);
    result.put(NETSIFT_HISTOGRAM, {}, std::vector<double>(histogram.begin(), histogram.end()));
    result.put(NETSIFT_FACTORS, {}, std::move(factors.scores));
    result.put({}, test.tested.coefficients.convergence);
  });
}
