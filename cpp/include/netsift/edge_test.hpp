// Liu's test (Ann. Statist. 2013) of every pair of genes. From the coefficients b of each gene's
// lasso on the others, and the covariance r of their residuals,
//
//   T_ij = (r_ij + r_ii b_(i in j) + r_jj b_(j in i)) sqrt(n / (r_ii r_jj))
//
// is about standard normal where i and j have no edge. What the regressions miss widens that
// distribution, so T is divided by the spread that null pairs like it show.
//
// The regressions and the scan take a range of genes, so that they can run in blocks. Nothing of
// size genes x genes is stored.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "netsift/lasso.hpp"
#include "netsift/sample.hpp"
#include "netsift/significance.hpp"

namespace netsift {

inline constexpr SolverOptions kEdgeTestSolver{1e-6, 100000};

// kRobust first divides T by the spread of the product of the pair's own residuals, where that is
// clearly wider than for normal data. kAuto does so if the genes have heavy tails.
enum class TestVariance { kNormal, kRobust, kAuto };

// Genes are classed by how much their residual still shares with the others': the lower half, the
// next quarter, and so on. Each pair of classes has its own spread.
struct NullSpread {
  std::vector<std::int32_t> classes;  // for each gene; -1 for a constant one
  Index n_classes = 0;
  std::vector<double> spreads;  // n_classes x n_classes, each at least 1
  bool robust = false;

  double spread(Gene i, Gene j) const {
    return std::min(classes[i], classes[j]) < 0 ? 1 : spreads[classes[i] + classes[j] * n_classes];
  }
};

struct EdgeScan {
  static constexpr int kBinsPerUnit = 128;
  static constexpr int kBins = 10 * kBinsPerUnit + 1;  // the last one has no upper end
  static constexpr Index kGenesPerUnit = 256;          // ranges start at multiples of this

  // Of the absolute statistics.
  std::vector<std::int64_t> histogram = std::vector<std::int64_t>(kBins);
  EdgeList statistics;  // where at least the threshold in size
};

// The sample and the coefficients, which are of all its genes, must outlive it. `n_samples` is less
// any degrees of freedom that the table has lost.
class EdgeStatistics {
 public:
  EdgeStatistics(const Sample& sample, const Coefficients& coefficients, Index n_samples,
                 Runtime& runtime);

  // T itself.
  double at(Gene i, Gene j) const;
  NullSpread fit_null(TestVariance variance, Runtime& runtime) const;
  // Of the pairs whose later gene is in `genes`.
  EdgeScan scan(const NullSpread& null, GeneRange genes, double threshold, Runtime& runtime) const;
  // Those of the genes that are not constant.
  std::vector<Gene> varying(GeneRange genes) const;

  class Tile;

 private:
  MatrixView residuals() const { return {residuals_.data(), table_.rows, table_.cols}; }
  double correction(Index entry, Gene target) const;

  MatrixView table_;
  const Coefficients& coefficients_;
  double root_n_;
  std::vector<double> residuals_;  // of unit length, or zero for a constant gene
  std::vector<double> lengths_;    // before that scaling
};

// The threshold for a scan whose pairs will be cut at this FDR. It loses nothing, unless there are
// over 100,000 edges and over 100 for each gene. With regulators, only their pairs are tested.
double scan_threshold(double fdr, Index n_genes, Index n_regulators = 0);

struct EdgeTestOptions {
  Index n_samples;   // less any degrees of freedom that the table has lost
  double alpha = 0;  // one penalty for all genes, or 0 for the scaled lasso
  TestVariance variance = TestVariance::kAuto;
  std::vector<double> leverages = {};  // as for examine_edges
};

// Returns fit_neighborhoods of all genes, with kEdgeTestSolver.
using RegressStage = std::function<Coefficients(double alpha, bool scaled)>;

// The two long stages, for a caller that runs them in blocks. One that is empty runs here.
struct EdgeTestStages {
  RegressStage regress;
  std::function<EdgeScan(const Coefficients&, const NullSpread&, double threshold)> scan;
};

struct TestedPairs {
  double alpha;  // the penalty, which for the scaled lasso is per unit of a residual's spread
  Coefficients coefficients;
  NullSpread null;
  EdgeScan scan;
};

// The statistics, their null distribution, and the pairs that reach the threshold.
TestedPairs test_pairs(const Sample& sample, const EdgeTestOptions& options, double threshold,
                       const EdgeTestStages& stages, Runtime& runtime);

// The pairs that pass `fdr`, or if that is 0 those that reach `threshold`.
struct EdgeCut {
  double fdr;
  double threshold = 0;
};

struct EdgeTest {
  TestedPairs tested;
  Findings significant;  // with partial correlations that are refitted without the penalty
};

EdgeTest test_edges(const Sample& sample, const EdgeTestOptions& options, EdgeCut cut,
                    const EdgeTestStages& stages, Runtime& runtime);

}  // namespace netsift
