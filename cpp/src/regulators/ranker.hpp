// The scores of some targets' regulators, in a table whose first columns are the regulators.
#pragma once

#include "netsift/regulators.hpp"
#include "netsift/sample.hpp"
#include "regulators/half_samples.hpp"

namespace netsift {

inline constexpr Index kTargetsPerTask = 128;

class Ranker {
 public:
  struct Workspace {
    EntryFrequencies frequencies;
    GeneRange targets{};
    std::vector<double> correlations;  // regulators x targets
    std::vector<double> likenesses;    // of their profiles
    std::vector<double> scores;        // of each regulator, for the last target
  };

  // The options must outlive it.
  Ranker(MatrixView table, Gene n_regulators, const RegulatorOptions& options, Runtime& runtime);

  std::vector<Gene> varying(GeneRange genes) const;

  void start(GeneRange targets, Workspace& own) const;

  // Scores the `regulators` of one of those targets, and lists the best. The test's `statistics`,
  // one for each regulator, may be null.
  void rank(Gene target, std::vector<Gene> regulators, const double* statistics, Workspace& own,
            EdgeList& ranking) const;

  // Of some targets, without any test.
  EdgeList rank(GeneRange targets, Runtime& runtime) const;

 private:
  std::vector<double> unit_profiles(GeneRange genes) const;

  Sample sample_{GramStorage::kOnDemand};
  MatrixView z_;
  Gene n_regulators_;
  const RegulatorOptions& options_;
  HalfSamples plan_;
  std::vector<double> profiles_;  // of the regulators
};

inline std::vector<Gene> without(std::vector<Gene> genes, Gene gene) {
  genes.erase(std::remove(genes.begin(), genes.end(), gene), genes.end());
  return genes;
}

}  // namespace netsift
