// Correlations of the rates behind noisy counts, and their errors.
//
// With the scores t and reliabilities a of counts.hpp, two genes whose log rates correlate by rho
// have
//
//   sum t_i t_k = sum a_i a_k (rho + bend_i bend_k rho^2 / 2 + twist_i twist_k rho^3 / 6)
//
// on average (Mehler's formula). Values without counting noise have a = 1, and no bend or twist.
//
// Estimates come from sums over all samples. Only the spread of the samples' influences on them
// comes from the samples themselves, and for that some thousands are as good as all.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "netsift/edge_test.hpp"
#include "netsift/rate_sums.hpp"

namespace netsift {

struct RateData {
  Index n_samples = 0;
  Index n_genes = 0;
  Index dof = 0;    // that the means and covariates have left
  ScoreBlock held;  // all samples, or some at random
  MatrixView gene_sums;
  PairSums pair_sums;  // or none, if all samples are held
  std::vector<double> bends, twists;

  double least_error = 0;  // of a covariance, which no number of samples makes smaller

  // Units are groups of samples, by which influences are added up. There may be none.
  std::vector<double> unit_shares;
  bool are_donors = false;  // whether errors come from the units too, and not only from the samples
  // Returns the sum of unit_residuals over all samples. It is called outside the parallel loop.
  std::function<std::vector<float>(const EdgeList& pairs)> unit_residuals;

  // Depths and hidden factors are estimated from these same genes, which leaves a trace in all
  // correlations. This is genes x those estimates, and says how each moves a gene's scores.
  MatrixView directions;
  std::vector<double> trace_sizes;  // for each direction, how large a correlation it may leave
};

struct RatePair {
  Gene source;
  Gene target;
  double statistic;   // standard normal where the rates are unrelated
  double covariance;  // of the standardised log rates
  double carriers;    // about how many samples the statistic rests on
};

struct RateScan {
  std::vector<std::int64_t> histogram = std::vector<std::int64_t>(EdgeScan::kBins);
  std::vector<RatePair> pairs;  // sorted, each with source < target
};

struct RateEstimate {
  double value = 0;
  double variance = kInfinity;          // as if all samples were independent
  std::vector<double> unit_influences;  // they add up to zero
};

class GeneMatrix;

using GeneLists = std::vector<std::vector<Gene>>;

// The data must outlive it.
class Rates {
 public:
  Rates(RateData data, Runtime& runtime);

  const RateData& data() const { return data_; }
  Index n_units() const { return length(data_.unit_shares); }

  // How much wider than standard normal the statistics of unrelated genes are, if most genes are.
  double null_spread() const { return null_spread_; }

  // Tests each of `targets` against the earlier genes among the first `n_sources`. It keeps the
  // `most` strongest of those pairs that reach the threshold.
  // Its statistics are by sample, as if there were no donors.
  RateScan scan(Index n_sources, GeneRange targets, double threshold, Index most,
                Runtime& runtime) const;

  bool has_donors() const { return data_.are_donors && n_units() > 1; }

  // What the donors leave of some statistics from a scan. With donors it comes before any
  // `statistic`, since it also finds how much they differ.
  std::vector<double> by_donor(const EdgeList& statistics, Runtime& runtime);

  // Genes x hidden factors: the weights that give each from the standardised scores. The more
  // samples the edges will be tested in, the fainter are the factors that count. What the genes
  // that `may_explain` account for is no factor.
  std::vector<double> factor_weights(double n_tested, const std::vector<bool>& may_explain,
                                     Runtime& runtime) const;

  double covariance(Gene i, Gene k) const;

  // The variance that counting adds to a gene, in units of that of its log rate.
  double noise(Gene j) const { return noises_[j]; }

  // Whether its counts show by themselves that a gene's rate varies.
  bool is_measured(Gene j) const;

  // Of the first two genes, given the rest: their covariance, or their correlation.
  double partial(const std::vector<Gene>& genes, bool as_correlation) const;

  // The same for each list of genes, with its errors.
  std::vector<RateEstimate> estimates(const GeneLists& lists, bool as_correlations,
                                      Runtime& runtime) const;

  // An estimate in standard errors, which are by donor if the units are donors.
  double statistic(const RateEstimate& estimate) const;

 private:
  class Tile;
  class UnitResiduals;
  struct Linearized;
  struct Moments {
    double products;     // sum t_i t_k, on the scale of all samples
    double information;  // sum a_i a_k
  };

  // The covariance that gives this ratio of the two sums, and the ratio's slope in it.
  std::pair<double, double> invert(Gene i, Gene k, double ratio) const;
  Moments moments(Gene i, Gene k) const;
  double trace(Gene i, Gene k) const;
  double covariance(Gene i, Gene k, Moments sums) const;
  double variance_by_donor(const RateEstimate& estimate) const;
  void fit_widening();
  std::vector<Gene> reference_genes() const;
  GeneLists reference_pairs() const;
  void fit_donor_widening(const UnitResiduals& residuals, Runtime& runtime);
  void fit_traces(Runtime& runtime);
  UnitResiduals residuals_of(EdgeList pairs) const;
  Linearized linearized(const std::vector<Gene>& genes, bool as_correlation) const;
  double sample_variance(const Linearized& linear, std::vector<float>& work) const;
  std::vector<double> unit_influences(const Linearized& linear,
                                      const UnitResiduals& residuals) const;
  std::vector<RateEstimate> estimates(const GeneLists& lists, bool as_correlations,
                                      const UnitResiduals& residuals, Runtime& runtime) const;

  RateData data_;
  double dof_factor_;
  std::vector<double> lengths_, mean_reliabilities_, noises_, variances_;
  std::vector<double> directions_, traces_;  // directions x genes
  double least_widening_ = 1;
  double donor_widening_ = 1;
  double null_spread_ = 1;
};

// A normal statistic from an estimate's two variances: that from its samples, and that between
// donors, with `dof` degrees of freedom. Only the excess of the second is uncertain, which gives
// the sum Satterthwaite's degrees of freedom.
double statistic_by_donor(double estimate, double by_sample, double by_donor, double dof);

inline constexpr int kMostRivals = 8;

// What is left of a co-expressed pair, given the rivals that explain it best.
struct DirectPair {
  double statistic;  // positive where the pair keeps its sign
  double partial_correlation;
  std::vector<Gene> rivals;
};

// Tests the pairs at the positions `tested`. A rival is one of the first `n_sources` genes, and
// stands in `pairs` with both genes of the pair. A statistic below `least` is only an upper bound,
// and has no partial correlation. The errors of sampling are multiplied by `widening`.
std::vector<DirectPair> test_directness(const Rates& rates, const std::vector<RatePair>& pairs,
                                        Index n_sources, const std::vector<Index>& tested,
                                        double least, double widening, Runtime& runtime);

}  // namespace netsift
