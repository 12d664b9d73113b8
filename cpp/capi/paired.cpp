#include "netsift/paired.hpp"

#include "handles.hpp"

using namespace netsift;
using namespace netsift::capi;

void netsift_paired_options_init(netsift_paired_options* options, size_t size) {
  initialize(options, size, {0, 0.01, 0.05, NETSIFT_PSI_SIMPLIFIED, NETSIFT_SN});
}

netsift_status netsift_tune_paired(netsift_context* context, const netsift_data* data,
                                   const netsift_paired_options* given_options,
                                   netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_paired_options_init);
    const auto tables = given(data, "data").design(true).tables;
    const Index p = data->n_genes;
    require(tables.size() == 2 && tables[0].rows >= 6 && p >= 5,
            "The paired method needs two tables, of at least 6 samples and 5 genes.");
    const ErrorRates rates{number("edge_fpr", options.edge_fpr, kSmallest, 0.499),
                           number("differential_fpr", options.differential_fpr, kSmallest, 0.999)};
    const RobustScale scale = choice("scale", options.scale, RobustScale::kSn);
    const Dependence psi = choice("psi", options.psi, Dependence::kNone);

    SampleSet samples;
    data->standardize(samples, 2, runtime);
    std::vector<double> weights = paired_fusion_weights(samples.all(), psi, runtime);
    const TunedPenalties tuned =
        tune_penalties(samples.all(), {weights.data(), p, p}, rates, scale, {}, {}, runtime);
    result.put(NETSIFT_PENALTIES, {}, std::vector{tuned.alpha, tuned.fusion});
    result.put(NETSIFT_FUSION_WEIGHTS, {}, std::move(weights));
    if (!tuned.settled) result.shortfall = "The penalties were still moving. Try another scale.";
  });
}
