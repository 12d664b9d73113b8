#include "regulators/scan.hpp"

#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "netsift/significance.hpp"
#include "regulators/half_samples.hpp"
#include "resample/parallel.hpp"
#include "significance/refit.hpp"
#include "significance/tile.hpp"

namespace netsift {
namespace {

constexpr Index kTargetsPerTask = 128;
constexpr Index kRegulatorsPerTile = 512;
// Most candidates are a target's best correlated regulators. These are its best by the test, which
// also sees a regulator whose effect others hide.
constexpr Index kCandidatesByTest = 16;
// The frequency of a regulator that never enters, so that its correlation still ranks it.
constexpr double kLeastFrequency = 0.01;
// A target's typical correlation counts this many at the level of chance, in case there are few.
constexpr double kPriorRegulators = 10;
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

// Moves the `count` genes of largest |value| to the front, in falling order.
void put_largest_first(std::vector<Gene>& genes, const double* values, Index count) {
  std::partial_sort(genes.begin(), genes.begin() + count, genes.end(), [&](Gene a, Gene b) {
    return std::pair(-std::abs(values[a]), a) < std::pair(-std::abs(values[b]), b);
  });
}

std::vector<Gene> choose_candidates(std::vector<Gene> others, const double* statistics,
                                    const double* correlations) {
  if (length(others) > HalfSamples::kMostCandidates) {
    put_largest_first(others, statistics, kCandidatesByTest);
    std::vector<Gene> rest(others.begin() + kCandidatesByTest, others.end());
    put_largest_first(rest, correlations, HalfSamples::kMostCandidates - kCandidatesByTest);
    others.resize(HalfSamples::kMostCandidates);
    std::copy_n(rest.begin(), length(others) - kCandidatesByTest, &others[kCandidatesByTest]);
  }
  put_largest_first(others, correlations, length(others));
  return others;
}

class Scanner {
 public:
  struct Workspace {
    EdgeStatistics::Tile tile;
    EdgeRefit refit;
    EntryFrequencies frequencies;
    std::vector<double> statistics, correlations, scores, influences;
  };

  Scanner(const Sample& tested, MatrixView ranked, const Coefficients& b, Gene n_regulators,
          double threshold, const RegulatorOptions& options, Runtime& runtime)
      : tested_(tested),
        ranked_(ranked),
        b_(b),
        n_regulators_(n_regulators),
        threshold_(threshold),
        options_(options),
        statistics_(tested, b, options.n_samples, runtime),
        plan_(ranked, n_regulators, options.n_resamples, options.seed, runtime),
        regulators_(statistics_.varying({0, n_regulators})) {}

  RegulatorScan scan(GeneRange range, Workspace& own, Runtime& runtime) const {
    RegulatorScan found;
    const std::vector<Gene> targets = statistics_.varying(range);
    if (targets.empty()) return found;
    fill_statistics(targets, own);
    own.correlations.resize(n_regulators_ * range.size());
    cross_product(regulator_table(), column_range(ranked_, range.first, range.size()),
                  own.correlations.data(), n_regulators_);
    for (Index t = 0; t < length(targets); ++t) {
      const Gene target = targets[t];
      std::vector<Gene> others = regulators_;
      others.erase(std::remove(others.begin(), others.end(), target), others.end());
      if (others.empty()) continue;
      const double* statistics = &own.statistics[t * n_regulators_];
      score(target, others, statistics, &own.correlations[(target - range.first) * n_regulators_],
            own);
      test(target, others, statistics, own, found);
      const Index n_ranked = std::min(options_.n_ranked, length(others));
      put_largest_first(others, own.scores.data(), n_ranked);
      for (Index k = 0; k < n_ranked; ++k) {
        found.ranking.push_back({others[k], target, own.scores[others[k]]});
      }
      runtime.checkpoint();
    }
    return found;
  }

 private:
  MatrixView regulator_table() const { return column_range(ranked_, 0, n_regulators_); }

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

  // The root of the frequency, times the correlation in units of the target's typical one. Without
  // those units, the targets that go with everything would fill the top of the ranking.
  void score(Gene target, const std::vector<Gene>& others, const double* statistics,
             const double* correlations, Workspace& own) const {
    double squares = kPriorRegulators / static_cast<double>(ranked_.rows);
    for (const Gene i : others) squares += correlations[i] * correlations[i];
    const double typical =
        std::sqrt(squares / (kPriorRegulators + static_cast<double>(others.size())));
    own.scores.assign(n_regulators_, kLeastFrequency);
    const std::vector<Gene> candidates = choose_candidates(others, statistics, correlations);
    const auto& frequencies = own.frequencies.of(candidates, target, plan_);
    for (Index k = 0; k < length(candidates); ++k) own.scores[candidates[k]] += frequencies[k];
    for (const Gene i : others) {
      own.scores[i] = std::sqrt(own.scores[i]) * std::abs(correlations[i]) / typical;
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
      found.scores.push_back(own.scores[i]);
    }
  }

  const Sample& tested_;
  MatrixView ranked_;  // standardised
  const Coefficients& b_;
  Gene n_regulators_;
  double threshold_;
  const RegulatorOptions& options_;
  EdgeStatistics statistics_;
  HalfSamples plan_;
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
  Sample standardized(GramStorage::kOnDemand);
  standardized.assign(ranked, runtime);
  const Scanner scanner(tested, standardized.standardized(), b, n_regulators, threshold, options,
                        runtime);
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
