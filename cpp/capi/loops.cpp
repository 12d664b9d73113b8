// Fitting, resampling and permuting any model.
#include "handles.hpp"
#include "netsift/permutation.hpp"

using namespace netsift;
using namespace netsift::capi;

namespace {

class CheckedPath {
 public:
  CheckedPath(const netsift_model& model, const netsift_path* given_path, double weakness = 1) {
    const auto path = read(&given(given_path, "path"), netsift_path_init);
    const Index p = model.data.n_genes;
    const Index n_alphas = count("n_alphas", path.n_alphas, 1, kMostRepeats);
    for (const double alpha : numbers("alphas", &given(path.alphas, "alphas"), n_alphas, 0)) {
      path_.steps.push_back({alpha, weakness});
    }
    if (!path.weights) return;
    weights_ = numbers("weights", path.weights, p * p, 0, kInfinity);
    if (!model.directed) require_symmetric("weights", weights_, p);
    path_.weights = {weights_.data(), p, p};
    for (Index i = 0; i < p && model.penalizes_diagonal; ++i) {
      number("A penalised diagonal entry of weights", path_.weights(i, i), 0);
    }
  }
  CheckedPath(const CheckedPath&) = delete;

  const PenaltyPath& get() const { return path_; }

 private:
  std::vector<double> weights_;
  PenaltyPath path_;
};

void put_totals(netsift_result& result, netsift_result::Place place, const Totals& totals) {
  EdgeList counts, weights;
  for (const EdgeCount& edge : totals.edges) {
    counts.push_back({edge.source, edge.target, static_cast<double>(edge.times)});
    weights.push_back({edge.source, edge.target, edge.mean_weight()});
  }
  result.put(NETSIFT_COUNTS, place, counts);
  result.put(NETSIFT_EDGES, place, weights);
  result.put(NETSIFT_MEAN_RANKS, place, totals.mean_ranks());
  result.put(place, totals.convergence);
}

}  // namespace

void netsift_path_init(netsift_path* path, size_t size) { initialize(path, size, {}); }

netsift_status netsift_fit(netsift_context* context, const netsift_model* model,
                           const netsift_path* path, netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const CheckedPath checked(given(model, "model"), path);
    SampleSet samples;
    model->data.standardize(samples, model->core->n_networks(length(model->data.tables)), runtime);
    model->fit(samples.all(), checked.get(), runtime, result);
  });
}

void netsift_resample_options_init(netsift_resample_options* options, size_t size) {
  initialize(options, size, {0, 100, 0, 0, 1, 0, 0, 1, 0});
}

netsift_status netsift_resample(netsift_context* context, const netsift_model* model,
                                const netsift_path* path,
                                const netsift_resample_options* given_options,
                                netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_resample_options_init);
    const CheckedPath checked(given(model, "model"), path,
                              number("weakness", options.weakness, kSmallest, 1));
    const Design design = model->data.design(options.paired || model->directed);
    double fraction = number("sample_fraction", options.sample_fraction, 0, 1);
    if (fraction == 0) fraction = options.replace ? 1 : 0.5;
    for (const MatrixView& table : design.tables) {
      require(fraction * static_cast<double>(table.rows) >= 3,
              "sample_fraction leaves fewer than 3 samples in a resample. Raise it.");
    }
    const ResamplePlan plan{count("n_resamples", options.n_resamples, 1, kMostRepeats),
                            options.replace != 0, fraction, options.seed,
                            count("first", options.first, 0, INT32_MAX)};
    const EdgeBudget budget(*model->core, count("max_edges", options.max_edges, 0, INT32_MAX));
    const NetworkModel* counted = model->core.get();
    if (options.max_edges > 0) counted = &budget;
    const Tally tally = count_selections(*counted, design, checked.get(), plan, runtime);
    for (Index part = 0; part < length(tally.parts); ++part) {
      put_totals(result, {part / tally.n_conditions, part % tally.n_conditions}, tally.parts[part]);
    }
  });
}

void netsift_permute_options_init(netsift_permute_options* options, size_t size) {
  initialize(options, size, {0, 100, 0, 0});
}

netsift_status netsift_permute(netsift_context* context, const netsift_model* model,
                               const netsift_path* path,
                               const netsift_permute_options* given_options, netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_permute_options_init);
    const CheckedPath checked(given(model, "model"), path);
    require(model->data.tables.size() > 1 && !model->directed,
            "Permuting needs a model of two conditions or more.");
    const PermutationPlan plan{
        0, 1 + count("n_permutations", options.n_permutations, 0, kMostRepeats), options.seed};
    Index step = 0;
    for (const auto& [differences, convergence] : permuted_contrasts(
             *model->core, model->data.design(options.paired != 0), checked.get(), plan, runtime)) {
      result.put(NETSIFT_DIFFERENCES, {step, 0}, differences);
      result.put({step++, 0}, convergence);
    }
  });
}
