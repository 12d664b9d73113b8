// What the weighted fused graphical lasso (Caballe, Bochkina and Mayer 2017) adds for two paired
// conditions: weights for the fusion penalty, penalties from error rates, and triangle pruning.
#pragma once

#include <optional>
#include <vector>

#include "netsift/precision.hpp"

namespace netsift {

// How psi_ij, the correlation between the two estimates of an entry, is found: by the paper's
// eq. 11 or eq. 12, or not at all, which gives unit weights.
enum class Dependence { kRegression, kSimplified, kNone };

enum class RobustScale { kMad, kIqr, kSn };

// Estimates the standard deviation of a normal distribution. Takes O(m log m) time.
double robust_scale(RobustScale kind, std::vector<double> values);

// Genes x genes: W_ij = sqrt(2 - 2 psi_ij), and 1 on the diagonal. The samples' rows are paired.
std::vector<double> paired_fusion_weights(const Samples& samples, Dependence dependence,
                                          Runtime& runtime);

struct ErrorRates {
  double edge;          // the chance that a null pair becomes an edge of a given condition
  double differential;  // the share of such false edges that also differ between the conditions
};

struct TunedPenalties {
  double alpha;
  double fusion;
  Index iterations;
  bool settled;
};

// Runs ADMM, and resets the penalties from the spread of its dense estimate at every iteration. A
// penalty that is given stays fixed.
TunedPenalties tune_penalties(const Samples& samples, MatrixView fusion_weights, ErrorRates rates,
                              RobustScale scale, std::optional<double> alpha,
                              std::optional<double> fusion, Runtime& runtime);

// Each condition's partial correlations, less each edge that is the weakest of some triangle and in
// none of them significant at `level`. An entry that all conditions share stays or goes in all.
std::vector<EdgeList> prune_triangles(const Samples& samples, const PrecisionFit& fit, double level,
                                      Runtime& runtime);

// A graphical lasso whose every network is pruned, so that resamples are treated as the data are.
class PrunedModel : public NetworkModel {
 public:
  PrunedModel(const PrecisionModel& model, double level) : model_(model), level_(level) {}

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;

 private:
  const PrecisionModel& model_;
  double level_;
};

}  // namespace netsift
