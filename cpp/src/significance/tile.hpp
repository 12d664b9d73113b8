// The edge test's T for all pairs between two short lists of genes.
#pragma once

#include <vector>

#include "netsift/edge_test.hpp"

namespace netsift {

class EdgeStatistics::Tile {
 public:
  // Neither list is empty, or has a constant gene. `robust` divides T by its pair's own spread.
  void fill(const EdgeStatistics& statistics, const std::vector<Gene>& rows,
            const std::vector<Gene>& cols, bool robust);

  const double* column(Index col) const { return &values_[col * n_rows_]; }

 private:
  void add_corrections(const EdgeStatistics& statistics, const std::vector<Gene>& predictors,
                       const std::vector<Gene>& targets, Index predictor_stride,
                       Index target_stride);

  Index n_rows_ = 0;
  std::vector<double> values_;
  std::vector<double> scales_;
  std::vector<double> left_;
  std::vector<double> right_;
  std::vector<Index> places_;  // for each gene, its position among the predictors or -1
};

inline int histogram_bin(double size) {
  return static_cast<int>(std::min<double>(EdgeScan::kBins - 1, size * EdgeScan::kBinsPerUnit));
}

// The narrowest normal distribution, from the standard one upwards, with the variance of the
// statistics inside its own window.
double fitted_spread(const std::vector<double>& histogram);

}  // namespace netsift
