#include <numeric>

#include "netsift/regulators.hpp"
#include "regulators/ranker.hpp"
#include "regulators/scan.hpp"

namespace netsift {
namespace {

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

void renumber(EdgeList& pairs, const std::vector<Gene>& genes) {
  for (Edge& pair : pairs) pair = {genes[pair.source], genes[pair.target], pair.weight};
}

}  // namespace

RegulatorPlan::RegulatorPlan(const std::vector<bool>& is_regulator, Index targets_per_unit)
    : targets_per_unit_(targets_per_unit) {
  for (Gene j = 0; j < length(is_regulator); ++j) {
    (is_regulator[j] ? regulators_ : others_).push_back(j);
  }
}

Index RegulatorPlan::n_units() const { return n_units_of(regulators_) + n_units_of(others_); }

std::vector<Gene> RegulatorPlan::genes_of(Index unit) const {
  std::vector<Gene> genes = regulators_;
  if (const Index block = unit - n_units_of(regulators_); block >= 0) {
    const auto first = others_.begin() + block * targets_per_unit_;
    genes.insert(genes.end(), first, first + std::min(targets_per_unit_, others_.end() - first));
  }
  return genes;
}

GeneRange RegulatorPlan::targets_of(Index unit) const {
  const Index n_regulators = length(regulators_);
  if (unit >= n_units_of(regulators_)) {
    return {static_cast<Gene>(n_regulators), static_cast<Gene>(genes_of(unit).size())};
  }
  const Index first = unit * targets_per_unit_;
  return {static_cast<Gene>(first),
          static_cast<Gene>(std::min(first + targets_per_unit_, n_regulators))};
}

void RegulatorScan::add(const RegulatorScan& other) {
  for (int bin = 0; bin < EdgeScan::kBins; ++bin) histogram[bin] += other.histogram[bin];
  append(statistics, other.statistics);
  append(partial_correlations, other.partial_correlations);
  append(p_values_without_one, other.p_values_without_one);
  append(scores, other.scores);
  append(ranking, other.ranking);
  convergence.merge(other.convergence);
}

RegulatorScan scan_regulators(const RegulatorPlan& plan, Index unit, MatrixView tested,
                              MatrixView ranked, const Coefficients& among_regulators,
                              const RegulatorOptions& options, Runtime& runtime) {
  Sample sample;
  sample.assign(tested, runtime);
  const double threshold = scan_threshold(options.fdr, plan.n_genes(), length(plan.regulators()));
  RegulatorScan scan = scan_targets(sample, ranked, among_regulators, plan.targets_of(unit),
                                    threshold, options, runtime);
  renumber(scan.statistics, plan.genes_of(unit));
  renumber(scan.ranking, plan.genes_of(unit));
  return scan;
}

EdgeList rank_regulators(const RegulatorPlan& plan, Index unit, MatrixView ranked,
                         const RegulatorOptions& options, Runtime& runtime) {
  const auto n_regulators = static_cast<Gene>(plan.regulators().size());
  const Ranker ranker(ranked, n_regulators, options, runtime);
  EdgeList ranking = ranker.rank(plan.targets_of(unit), runtime);
  renumber(ranking, plan.genes_of(unit));
  return ranking;
}

RegulatorFindings find_regulators(const RegulatorPlan& plan, const RegulatorOptions& options,
                                  const RegulatorStages& stages) {
  const double alpha = largest_chance_correlation(options.n_samples, length(plan.regulators()));
  RegulatorScan scan = stages.scan(stages.regress(alpha, true));
  const Index n_tests = std::accumulate(scan.histogram.begin(), scan.histogram.end(), Index{0});
  const Findings passing = find_significant(scan.statistics, n_tests, options.fdr);
  std::vector<double> p_values;
  for (const Index k : passing.positions) p_values.push_back(scan.p_values_without_one[k]);
  RegulatorFindings found{holding_without_one(passing, p_values, options.fdr),
                          {},
                          std::move(scan.ranking),
                          std::move(scan.histogram),
                          scan.convergence};
  for (Index k = 0; k < length(found.significant.edges); ++k) {
    const Index position = found.significant.positions[k];
    found.significant.edges[k].weight = scan.partial_correlations[position];
    found.scores.push_back(scan.scores[position]);
  }
  return found;
}

}  // namespace netsift
