// An expression table as the solvers see it: standardised, with its correlation matrix.
#pragma once

#include <memory>
#include <vector>

#include "netsift/gram.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

enum class GramStorage { kAuto, kStored, kOnDemand };

// What kAuto chooses.
bool stores_correlations(Index n_samples, Index n_genes);

// Row `row` of a table, taken `times` times.
struct Draw {
  Index row;
  Index times;
};

// Reassigning a Sample reuses its memory, which is what makes resampling cheap.
class Sample {
 public:
  explicit Sample(GramStorage storage = GramStorage::kAuto);
  ~Sample();

  // `table` is samples x genes, and finite.
  void assign(MatrixView table, Runtime& runtime);
  void assign(MatrixView table, const std::vector<Draw>& draws, Runtime& runtime);

  // A positive semidefinite correlation matrix without its table: no rows, and no samples.
  void assign_correlation(MatrixView correlation);

  Index n_genes() const { return standardized_.cols; }
  GeneRange genes() const { return {0, static_cast<Gene>(n_genes())}; }
  Index n_samples() const { return n_samples_; }  // repeats included

  // Z with Z'Z = S, one row per draw. Columns have unit length; a constant gene's is zero.
  MatrixView standardized() const { return standardized_; }

  // S. A constant gene has a zero row and column, so no solver ever connects it.
  const GramSource& correlation() const { return *correlation_; }

 private:
  struct Memory;

  GramStorage storage_;
  std::unique_ptr<Memory> memory_;
  Index n_samples_ = 0;
  MatrixView standardized_;
  std::unique_ptr<GramSource> correlation_;
};

}  // namespace netsift
