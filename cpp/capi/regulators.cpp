// Regulators and their targets.
#include "netsift/regulators.hpp"

#include <numeric>

#include "handles.hpp"
#include "linalg/correlations.hpp"
#include "netsift/factors.hpp"
#include "netsift/neighborhood.hpp"
#include "netsift/significance.hpp"

using namespace netsift;
using namespace netsift::capi;

namespace {

// The regulators, and then the other genes.
std::vector<Gene> gene_order(const std::int32_t* is_regulator, Index n_genes, Gene& n_regulators) {
  std::vector<Gene> genes(n_genes);
  std::iota(genes.begin(), genes.end(), 0);
  const auto others = std::stable_partition(
      genes.begin(), genes.end(), [&](Gene j) { return !is_regulator || is_regulator[j]; });
  n_regulators = static_cast<Gene>(others - genes.begin());
  require(n_regulators > 0, "is_regulator must name at least one gene, or be NULL for all.");
  return genes;
}

EdgeList in_order_of_data(EdgeList pairs, const std::vector<Gene>& genes) {
  for (Edge& pair : pairs) pair = {genes[pair.source], genes[pair.target], pair.weight};
  std::sort(pairs.begin(), pairs.end(), ByPair());
  return pairs;
}

}  // namespace

void netsift_regulator_options_init(netsift_regulator_options* options, size_t size) {
  initialize(options, size, {0, nullptr, 0.05, 50, 100, 0, 0, 0});
}

netsift_status netsift_find_regulators(netsift_context* context, const netsift_data* data,
                                       const netsift_regulator_options* given_options,
                                       netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_regulator_options_init);
    const MatrixView table = given(data, "data").table_to_test(options.lost_dof);
    const double fdr = number("fdr", options.fdr, kSmallest, 1);
    Gene n_regulators = 0;
    const std::vector<Gene> genes = gene_order(options.is_regulator, table.cols, n_regulators);
    std::vector<double> ordered, trimmed;
    MatrixView tested = copy_columns(table, genes, ordered), ranked = tested;
    HiddenFactors factors;
    if (!options.keep_factors) factors = find_hidden_factors(tested, options.lost_dof, runtime);
    if (factors.count > 0) {
      trimmed = shrink_factors(tested, {factors.scores.data(), table.rows, factors.count},
                               factors.trimmed, runtime);
      ranked.data = trimmed.data();
      tested.data = factors.remainder.data();
    }
    const RegulatorOptions settings{table.rows - options.lost_dof - factors.lost_dof,
                                    scan_threshold(fdr, table.cols, n_regulators),
                                    count("n_ranked", options.n_ranked, 0, kMostGenes),
                                    count("n_resamples", options.n_resamples, 1, kMostRepeats),
                                    options.seed};
    Sample sample;
    sample.assign(tested, runtime);
    Sample regulators;
    regulators.assign({tested.data, tested.rows, n_regulators}, runtime);
    const double alpha = largest_chance_correlation(settings.n_samples, n_regulators);
    const Coefficients b =
        fit_neighborhoods(regulators, regulators.genes(), alpha, true, kEdgeTestSolver, runtime);
    const RegulatorScan scan =
        scan_regulators(sample, ranked, b, sample.genes(), settings, runtime);

    std::vector<double> statistics, p_values;
    for (const Edge& pair : scan.statistics) {
      statistics.push_back(pair.weight);
      p_values.push_back(two_sided_p_value(pair.weight));
    }
    const std::vector<double> q_values = benjamini_hochberg(
        p_values, std::accumulate(scan.histogram.begin(), scan.histogram.end(), std::int64_t{0}));
    const auto put_significant = [&](netsift_field field, const std::vector<double>& values) {
      EdgeList pairs;
      for (Index k = 0; k < length(values); ++k) {
        const Edge& pair = scan.statistics[k];
        if (q_values[k] <= fdr) pairs.push_back({pair.source, pair.target, values[k]});
      }
      result.put(field, {}, in_order_of_data(std::move(pairs), genes));
    };
    put_significant(NETSIFT_EDGES, scan.partial_correlations);
    put_significant(NETSIFT_STATISTICS, statistics);
    put_significant(NETSIFT_P_VALUES, p_values);
    put_significant(NETSIFT_Q_VALUES, q_values);
    result.put(NETSIFT_SCORES, {}, in_order_of_data(scan.ranking, genes));
    result.put(NETSIFT_FACTORS, {}, std::move(factors.scores));
    result.put({}, scan.convergence);
  });
}
