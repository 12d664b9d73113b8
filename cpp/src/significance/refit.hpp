// An edge's size without the lasso's shrinkage.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "linalg/cholesky.hpp"
#include "netsift/lasso.hpp"
#include "netsift/refitted_pairs.hpp"
#include "netsift/sample.hpp"
#include "significance/leave_one_out.hpp"

namespace netsift {

// Of a pair with correlation r, given one gene with which the two correlate by a and b.
inline double partial_correlation_given_one(double r, double a, double b) {
  return (r - a * b) / std::sqrt(std::max(1e-24, (1 - a * a) * (1 - b * b)));
}

class EdgeRefit {
 public:
  // The limit for an edge of the edge test: half as many as there are samples.
  static Index most_given(const Sample& sample) { return (sample.n_samples() + 1) / 2; }

  // The sample partial correlation of i and j, given the other genes in their two regressions,
  // largest coefficient first.
  double partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j,
                             Index most_given);

  // The rest is about the last pair.
  Index n_given() const { return length(given_); }
  // Writes each sample's influence on the correlation, and returns its heavy_tail_factor.
  double write_influence(const Sample& sample, Gene i, Gene j, double* out);
  // `leverages` are as for examine_edges.
  LeaveOneOut without_one_sample(const Sample& sample, Gene i, Gene j,
                                 const std::vector<double>& leverages = {});
  // Among the genes that are in both regressions.
  ThirdGene third_gene(const Sample& sample, const Coefficients& b, Gene i, Gene j);

 private:
  // Fills `residuals_` with those of i and then of j. It is false if either has nothing left.
  bool find_residuals(const Sample& sample, Gene i, Gene j);
  void add_leverages(MatrixView z);
  // Writes L^-1 S[given, gene], and returns the variance of the gene that is left.
  double explain(const GramSource& gram, Gene gene, std::vector<double>& solved) const;

  std::vector<std::pair<double, Gene>> candidates_;
  std::vector<Gene> given_;
  UpdatableCholesky factor_;
  std::vector<double> first_;
  std::vector<double> second_;
  std::vector<double> residuals_;
  std::optional<bool> has_residuals_;  // unknown until they are needed
  std::vector<double> inverse_;        // L^-T
  std::vector<double> leverages_;
  std::vector<double> scratch_;
};

}  // namespace netsift
