// Correlations of the rates behind noisy counts, and their errors.
//
// With the scores t and reliabilities a of counts.hpp, two genes whose log rates correlate by rho
// have
//
//   sum t_i t_k = sum a_i a_k (rho + bend_i bend_k rho^2 / 2 + twist_i twist_k rho^3 / 6)
//
// on average (Mehler's formula). Values without counting noise have a = 1, and no bend or twist.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/edge_test.hpp"

namespace netsift {

struct RateData {
  Index n_samples = 0;
  Index n_genes = 0;
  Index dof = 0;                  // that the means and covariates have left
  const float* scores = nullptr;  // these three are samples x genes, as in CountScores
  const float* reliabilities = nullptr;
  const float* variance_influences = nullptr;
  std::vector<double> bends, twists;

  // The unit of each sample, numbered from 0, or empty. Influences are added up by these.
  std::vector<std::int32_t> units;
  bool are_donors = false;  // whether errors come from the units too, and not only from the samples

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

// The data must outlive it.
class Rates {
 public:
  Rates(RateData data, Runtime& runtime);

  const RateData& data() const { return data_; }
  Index n_units() const { return length(unit_shares_); }

  // How much wider than standard normal the statistics of unrelated genes are, if most genes are.
  double null_spread() const { return null_spread_; }

  // Tests each of `targets` against the earlier genes among the first `n_sources`. It keeps the
  // `most` strongest of those pairs that reach the threshold.
  RateScan scan(Index n_sources, GeneRange targets, double threshold, Index most,
                Runtime& runtime) const;

  // Genes x hidden factors: the weights that give each from the standardised scores.
  std::vector<double> factor_weights(Runtime& runtime) const;

  double covariance(Gene i, Gene k) const;

  // The variance that counting adds to a gene, in units of that of its log rate.
  double noise(Gene j) const { return noises_[j]; }

  // Whether its counts show by themselves that a gene's rate varies.
  bool is_measured(Gene j) const;

  // Of the first two genes, given the rest: their covariance, or their correlation.
  RateEstimate partial(const std::vector<Gene>& genes, bool as_correlation) const;

  // The partial correlation for each list of genes.
  std::vector<RateEstimate> correlations(const std::vector<std::vector<Gene>>& lists,
                                         Runtime& runtime) const;

  // An estimate in standard errors, which are by donor if the units are donors.
  double statistic(const RateEstimate& estimate) const;

 private:
  class Tile;
  struct Moments {
    double products;     // sum t_i t_k, on the scale of all samples
    double information;  // sum a_i a_k
  };

  // The covariance that gives this ratio of the two sums, and the ratio's slope in it.
  std::pair<double, double> invert(Gene i, Gene k, double ratio) const;
  Moments moments(Gene i, Gene k) const;
  double trace(Gene i, Gene k) const;
  double covariance(Gene i, Gene k, Moments sums) const;
  // `scan`, as if there were no donors.
  RateScan scan_samples(Index n_sources, GeneRange targets, double threshold, Index most,
                        Runtime& runtime) const;
  bool has_donors() const { return data_.are_donors && n_units() > 1; }
  double variance_by_donor(const RateEstimate& estimate) const;
  void fit_widening();
  void fit_donor_widening(Runtime& runtime);
  void fit_traces(Runtime& runtime);
  std::vector<float> influences(const std::vector<Gene>& genes, const GeneMatrix& gradient,
                                const std::vector<Moments>& sums) const;

  RateData data_;
  double dof_factor_;
  std::vector<double> lengths_, mean_reliabilities_, noises_, variances_;
  std::vector<double> directions_, traces_;  // directions x genes
  std::vector<double> unit_shares_;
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
// stands in `pairs` with both genes of the pair.
std::vector<DirectPair> test_directness(const Rates& rates, const std::vector<RatePair>& pairs,
                                        Index n_sources, const std::vector<Index>& tested,
                                        Runtime& runtime);

}  // namespace netsift
