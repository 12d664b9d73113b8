#include "regulators/scan.hpp"

#include <cmath>

#include "netsift/significance.hpp"
#include "regulators/ranker.hpp"
#include "resample/parallel.hpp"
#include "significance/refit.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

constexpr Index kRegulatorsPerTile = 512;
// A correlation that k samples carry has about the root of k as its robust size.
constexpr double kLeastRobustSize = 3;

class OnRegulators final : public RegressionSet {
 public:
  OnRegulators(const GramSource& gram, Gene n_regulators, GeneRange genes, double alpha)
      : gram_(gram), n_regulators_(n_regulators), genes_(genes), alpha_(alpha) {}

  const GramSource& gram() const override { return gram_; }
  Index n_targets() const override { return genes_.size(); }
  Index n_steps() const override { return 1; }
  void push_response(Gene target, SparseVector& out) const override {
    out.push(genes_.first + target, 1);
  }
  double alpha(Index) const override { return alpha_; }
  void fill_weights(Gene target, double* weights) const override {
    std::fill_n(weights, n_regulators_, 1.0);
    std::fill(weights + n_regulators_, weights + gram_.size(), kInfinity);
    weights[genes_.first + target] = kInfinity;
  }
  double extra_factor(Index, Gene, Gene) const override { return 1; }
  bool has_extra_factors(Index) const override { return false; }
  bool is_scaled() const override { return true; }

 private:
  const GramSource& gram_;
  Gene n_regulators_;
  GeneRange genes_;
  double alpha_;
};

Coefficients regress_on_regulators(const Sample& sample, Gene n_regulators, GeneRange genes,
                                   Index n_samples, Runtime& runtime) {
  const double alpha = largest_chance_correlation(n_samples, std::max(n_regulators, 2));
  const OnRegulators regressions(sample.correlation(), n_regulators, genes, alpha);
  return std::move(solve_regressions(regressions, kEdgeTestSolver, runtime).front());
}

Coefficients joined(Coefficients first, const Coefficients& second) {
  const Index offset = length(first.values);
  for (Index k = 1; k < length(second.starts); ++k)
    first.starts.push_back(offset + second.starts[k]);
  first.variables.insert(first.variables.end(), second.variables.begin(), second.variables.end());
  first.values.insert(first.values.end(), second.values.begin(), second.values.end());
  first.convergence.merge(second.convergence);
  return first;
}

class Scanner {
 public:
  struct Workspace {
    EdgeStatistics::Tile tile;
    EdgeRefit refit;
    Ranker::Workspace ranking;
    std::vector<double> statistics, influences;
  };

  Scanner(const Sample& tested, MatrixView ranked, const Coefficients& b, Gene n_regulators,
          double threshold, const RegulatorOptions& options, Runtime& runtime)
      : tested_(tested),
        b_(b),
        n_regulators_(n_regulators),
        threshold_(threshold),
        options_(options),
        statistics_(tested, b, options.n_samples, runtime),
        ranker_(ranked, n_regulators, options, runtime),
        regulators_(statistics_.varying({0, n_regulators})) {}

  RegulatorScan scan(GeneRange range, Workspace& own, Runtime& runtime) const {
    RegulatorScan found;
    const std::vector<Gene> targets = statistics_.varying(range);
    if (targets.empty()) return found;
    fill_statistics(targets, own);
    ranker_.start(range, own.ranking);
    for (Index t = 0; t < length(targets); ++t) {
      const std::vector<Gene> others = without(regulators_, targets[t]);
      if (others.empty()) continue;
      const double* statistics = &own.statistics[t * n_regulators_];
      ranker_.rank(targets[t], others, statistics, own.ranking, found.ranking);
      test(targets[t], others, statistics, own, found);
      runtime.checkpoint();
    }
    return found;
  }

 private:
  void fill_statistics(const std::vector<Gene>& targets, Workspace& own) const {
    own.statistics.assign(n_regulators_ * length(targets), 0);
    const Blocks tiles{length(regulators_), kRegulatorsPerTile};
    for (Index tile = 0; tile < tiles.n_blocks(); ++tile) {
      const std::vector<Gene> rows(regulators_.begin() + tiles.begin(tile),
                                   regulators_.begin() + tiles.end(tile));
      own.tile.fill(statistics_, rows, targets, true);
      for (Index t = 0; t < length(targets); ++t) {
        for (Index k = 0; k < length(rows); ++k) {
          own.statistics[rows[k] + t * n_regulators_] = own.tile.column(t)[k];
        }
      }
    }
  }

  // The standard errors of the pair that was just refitted. The edge test's statistic is too large
  // for few samples with few regulators, and where a handful of samples carry a strong correlation.
  double refitted_size(double correlation, Gene regulator, Gene target, Workspace& own) const {
    own.influences.resize(tested_.n_samples());
    const double tails =
        own.refit.write_influence(tested_, regulator, target, own.influences.data());
    const Index dof = options_.n_samples - 2 - own.refit.n_given();
    const double chi_square = correlation_chi_square(correlation * correlation, dof);
    const double robust = std::sqrt(chi_square / tails);
    return robust < kLeastRobustSize ? robust : std::sqrt(chi_square);
  }

  // Each target has its own null spread, which no other target can move.
  void test(Gene target, const std::vector<Gene>& others, const double* statistics, Workspace& own,
            RegulatorScan& found) const {
    std::vector<double> histogram(EdgeScan::kBins);
    for (const Gene i : others) ++histogram[histogram_bin(std::abs(statistics[i]))];
    const double spread = fitted_spread(histogram);
    for (const Gene i : others) {
      double size = std::abs(statistics[i]) / spread, weight = 0;
      if (size >= threshold_) {
        weight =
            own.refit.partial_correlation(tested_, b_, i, target, EdgeRefit::most_given(tested_));
        size = std::min(size, refitted_size(weight, i, target, own));
      }
      ++found.histogram[histogram_bin(size)];
      if (size < threshold_) continue;
      found.statistics.push_back({i, target, std::copysign(size, statistics[i])});
      found.partial_correlations.push_back(weight);
      found.p_values_without_one.push_back(
          own.refit.without_one_sample(tested_, i, target, options_.leverages)
              .p_value_if_swayed(options_.n_samples - 2 - own.refit.n_given()));
      found.scores.push_back(own.ranking.scores[i]);
    }
  }

  const Sample& tested_;
  const Coefficients& b_;
  Gene n_regulators_;
  double threshold_;
  const RegulatorOptions& options_;
  EdgeStatistics statistics_;
  Ranker ranker_;
  std::vector<Gene> regulators_;  // those that vary
};

}  // namespace

RegulatorScan scan_targets(const Sample& tested, MatrixView ranked,
                           const Coefficients& among_regulators, GeneRange targets,
                           double threshold, const RegulatorOptions& options, Runtime& runtime) {
  const auto n_regulators = static_cast<Gene>(among_regulators.starts.size() - 1);
  const GeneRange others{n_regulators, tested.genes().last};
  const Coefficients b =
      others.size() == 0
          ? among_regulators
          : joined(among_regulators,
                   regress_on_regulators(tested, n_regulators, others, options.n_samples, runtime));
  const Scanner scanner(tested, ranked, b, n_regulators, threshold, options, runtime);
  const Blocks tasks{targets.size(), kTargetsPerTask};
  std::vector<RegulatorScan> parts(tasks.n_blocks());
  parallel_for_with<Scanner::Workspace>(runtime, length(parts), [&](Index task, auto& own) {
    const GeneRange range{targets.first + tasks.begin(task), targets.first + tasks.end(task)};
    parts[task] = scanner.scan(range, own, runtime);
  });

  RegulatorScan all;
  all.convergence = b.convergence;
  for (const RegulatorScan& part : parts) all.add(part);
  return all;
}

}  // namespace netsift
