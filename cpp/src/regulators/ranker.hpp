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
    std::vector<double> scores;        // of each regulator, for the last target
  };

  Ranker(MatrixView table, Gene n_regulators, const RegulatorOptions& options, Runtime& runtime);

  std::vector<Gene> varying(GeneRange genes) const;

  void start(GeneRange targets, Workspace& own) const;

  // Scores the `regulators` of one of those targets, and lists the best. The test's `statistics`,
  // one for each regulator, may be null.
  void rank(Gene target, std::vector<Gene> regulators, const double* statistics, Workspace& own,
            EdgeList& ranking) const;

 private:
  Sample sample_{GramStorage::kOnDemand};
  MatrixView z_;
  Gene n_regulators_;
  Index n_ranked_;
  HalfSamples plan_;
};

inline std::vector<Gene> without(std::vector<Gene> genes, Gene gene) {
  genes.erase(std::remove(genes.begin(), genes.end(), gene), genes.end());
  return genes;
}

EdgeList rank_targets(const Ranker& ranker, Gene n_regulators, GeneRange targets, Runtime& runtime);

}  // namespace netsift
