// Which regulators each gene depends on.
//
// The test is the edge test, with only regulators as predictors: does a gene go with this
// regulator, given the other regulators? The ranking is by the randomised lasso on half-samples
// (Haury et al. 2012), which rewards a regulator for being among a target's first to enter. To
// that it adds the likeness of their profiles, as in programmes.hpp, and any prior knowledge.
//
// Targets are independent of each other, so they are handled in units. Only the regulators and one
// unit's targets need ever be dense.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/edge_test.hpp"

namespace netsift {

// Cuts the targets into units: first the regulators themselves, and then the other genes.
class RegulatorPlan {
 public:
  static constexpr Index kTargetsPerUnit = 1536;

  explicit RegulatorPlan(const std::vector<bool>& is_regulator,
                         Index targets_per_unit = kTargetsPerUnit);

  const std::vector<Gene>& regulators() const { return regulators_; }
  Index n_genes() const { return length(regulators_) + length(others_); }
  Index n_units() const;
  // The columns that a unit needs: all regulators, and then any other targets.
  std::vector<Gene> genes_of(Index unit) const;
  // Where its targets stand among those columns.
  GeneRange targets_of(Index unit) const;

 private:
  Index n_units_of(const std::vector<Gene>& genes) const {
    return (length(genes) + targets_per_unit_ - 1) / targets_per_unit_;
  }

  std::vector<Gene> regulators_;
  std::vector<Gene> others_;
  Index targets_per_unit_;
};

struct RegulatorOptions {
  Index n_samples = 0;  // less any degrees of freedom that the tested table has lost
  double fdr = 0.05;
  Index n_ranked = 50;  // the most regulators to rank for one target
  Index n_resamples = 100;
  std::uint64_t seed = 0;
  std::vector<double> leverages = {};      // as for examine_edges
  std::vector<double> profile_basis = {};  // for the ranked table, or none
  double profile_weight = 0;
  // Regulators x the columns of one unit, or none. It is added to the scores, and is not negative.
  std::vector<double> prior = {};
};

struct RegulatorScan {
  void add(const RegulatorScan& other);

  std::vector<std::int64_t> histogram = EdgeScan().histogram;
  // These four are parallel, by target: the pairs that may pass the FDR.
  EdgeList statistics;
  std::vector<double> partial_correlations;
  std::vector<double> p_values_without_one;  // as for hold_without_one
  std::vector<double> scores;
  EdgeList ranking;  // by target, with the score as the weight
  Convergence convergence;
};

// One unit. Both tables have the columns `plan.genes_of(unit)`: `tested` with its hidden factors
// taken out, and `ranked` with them only trimmed.
RegulatorScan scan_regulators(const RegulatorPlan& plan, Index unit, MatrixView tested,
                              MatrixView ranked, const Coefficients& among_regulators,
                              const RegulatorOptions& options, Runtime& runtime);

// The ranking alone, for a table whose edges come from another test. Its candidates are then those
// that correlate most.
EdgeList rank_regulators(const RegulatorPlan& plan, Index unit, MatrixView ranked,
                         const RegulatorOptions& options, Runtime& runtime);

// The two stages that read the table, which only the caller knows how to fill in.
struct RegulatorStages {
  RegressStage regress;  // on the regulators' columns of the tested table
  // Returns the sum of scan_regulators over all units.
  std::function<RegulatorScan(const Coefficients& among_regulators)> scan;
};

struct RegulatorFindings {
  Findings significant;
  std::vector<double> scores;  // of its edges
  EdgeList ranking;
  std::vector<std::int64_t> histogram;
  Convergence convergence;
};

RegulatorFindings find_regulators(const RegulatorPlan& plan, const RegulatorOptions& options,
                                  const RegulatorStages& stages);

// The first `count` variables to enter a least-angle regression (Efron et al. 2004) with Gram
// matrix Q and correlations c, where variable i's penalty is divided by weights[i].
std::vector<Gene> first_to_enter(MatrixView gram, const double* correlations, const double* weights,
                                 Index count);

}  // namespace netsift
