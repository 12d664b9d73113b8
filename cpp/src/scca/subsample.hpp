// One replicate of each experiment and a random subset of the genes.
#pragma once

#include <vector>

#include "netsift/partitions.hpp"
#include "netsift/random.hpp"
#include "netsift/sample.hpp"

namespace netsift {

class Subsample {
 public:
  // Whitened if the experiments have a whitening, and standardised.
  MatrixView draw(const Experiments& experiments, Index n_genes, RandomStream& stream,
                  Runtime& runtime);

  // The gene in each column.
  const std::vector<Gene>& genes() const { return genes_; }

 private:
  std::vector<Gene> genes_;
  std::vector<double> values_;
  std::vector<double> whitened_;
  Sample sample_{GramStorage::kOnDemand};
};

}  // namespace netsift
