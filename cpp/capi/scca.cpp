#include <cmath>

#include "handles.hpp"
#include "netsift/partitions.hpp"

using namespace netsift;
using namespace netsift::capi;

namespace {

// The core's columns have unit length, not unit variance.
template <class Options>
PenaltyPair unit_penalties(const Options& options, Index n_rows) {
  const auto scaled = [n_rows](const char* name, double alpha) {
    return number(name, alpha, -kLargest) < 0 ? 0.5 : alpha / static_cast<double>(n_rows - 1);
  };
  return {scaled("alpha_x", options.alpha_x), scaled("alpha_y", options.alpha_y)};
}

std::vector<double> spread(const SparseVector& weights, Index size, double sign) {
  std::vector<double> dense(size);
  for (Index k = 0; k < weights.size(); ++k) dense[weights.index[k]] = sign * weights.value[k];
  return dense;
}

}  // namespace

void netsift_scca_options_init(netsift_scca_options* options, size_t size) {
  initialize(options, size, {0, 1e-8, 10000, -1, -1, 0, 0});
}

netsift_status netsift_scca(netsift_context* context, const netsift_data* x, const netsift_data* y,
                            const netsift_scca_options* given_options, netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_scca_options_init);
    Sample first(GramStorage::kOnDemand), second(GramStorage::kOnDemand);
    first.assign(given(x, "x").only_table(), runtime);
    second.assign(given(y, "y").only_table(), runtime);
    require(first.n_samples() == second.n_samples(), "x and y must have the same samples.");
    const std::vector<double> ones(std::max(x->n_genes, y->n_genes), 1.0);
    const GeneGroup left{first.standardized(), ones.data()};
    const GeneGroup right{second.standardized(), ones.data()};
    const PenaltyPair penalty = unit_penalties(options, first.n_samples());
    const SolverOptions solver = solver_options(options.tol, options.max_iter);
    const Index n_permutations = count("n_permutations", options.n_permutations, 0, kMostRepeats);

    const CanonicalPair fit = fit_scca(left, right, penalty, solver, runtime);
    const std::vector<double>& weights = fit.x_weights.value;
    require(!weights.empty(), "x and y have no correlation. Check that their genes vary.");
    const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const double sign =
        std::copysign(1.0, *std::max_element(weights.begin(), weights.end(), by_size));
    auto correlations =
        permuted_scca(left, right, penalty, solver, n_permutations, options.seed, {}, runtime);
    correlations.insert(correlations.begin(), fit.correlation);
    result.put(NETSIFT_X_WEIGHTS, {}, spread(fit.x_weights, x->n_genes, sign));
    result.put(NETSIFT_Y_WEIGHTS, {}, spread(fit.y_weights, y->n_genes, sign));
    result.put(NETSIFT_CORRELATIONS, {}, correlations);
    result.put({}, fit.convergence);
  });
}

void netsift_partition_options_init(netsift_partition_options* options, size_t size) {
  initialize(options, size, {0, 1e-3, 1000, -1, -1, nullptr, nullptr, 0, 50, 10, 0.7, 0});
}

netsift_status netsift_partitions(netsift_context* context, const netsift_data* data,
                                  const netsift_partition_options* given_options,
                                  netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_partition_options_init);
    Sample sample(GramStorage::kOnDemand);
    sample.assign(given(data, "data").only_table(), runtime);
    std::map<Index, std::vector<Index>> rows_by_label;
    for (Index row = 0; row < sample.n_samples(); ++row) {
      rows_by_label[options.experiments ? options.experiments[row] : row].push_back(row);
    }
    Experiments experiments{sample.standardized(), {}, {}};
    for (const auto& [label, rows] : rows_by_label) experiments.replicates.push_back(rows);
    const Index n = length(experiments.replicates);
    const Index p = data->n_genes;
    require(n >= 5 && p >= 6, "Partitions need at least 5 experiments and 6 genes.");
    std::vector<double> factors = numbers("penalty_factors", options.penalty_factors, p, 0);
    factors.resize(p, 1.0);
    const PartitionPlan plan{count("n_subsamples", options.n_subsamples, 1, kMostRepeats),
                             count("n_partitions", options.n_partitions, 1, kMostRepeats),
                             number("gene_fraction", options.gene_fraction, kSmallest, 1),
                             options.seed};
    const PenaltyPair penalty = unit_penalties(options, n);
    const SolverOptions solver = solver_options(options.tol, options.max_iter);

    std::vector<double> whitening;
    if (options.knorm) {
      whitening = knorm_whitening(experiments, options.seed, runtime);
      experiments.whitening = {whitening.data(), n, n};
    }
    const PartitionWeights weighed =
        weigh_genes(experiments, factors.data(), {penalty}, plan, solver, runtime);
    EdgeList entries;
    for (Index cell = 0; cell < length(weighed.factors); ++cell) {
      if (weighed.factors[cell] == 0) continue;
      entries.push_back(
          {static_cast<Gene>(cell / p), static_cast<Gene>(cell % p), weighed.factors[cell]});
    }
    result.put(NETSIFT_GENE_WEIGHTS, {}, entries);
    if (100 * weighed.n_unconverged > plan.n_subsamples * plan.n_partitions) {
      result.shortfall = std::to_string(weighed.n_unconverged) +
                         " fits did not converge. Raise max_iter or the penalties.";
    }
  });
}
