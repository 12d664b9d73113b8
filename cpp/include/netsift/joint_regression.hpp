// Neighbourhood selection in several conditions at once. For each target j, every model minimises
//
//   sum_c (b_c'S_c b_c / 2 - b_c'S_c[:, j])  +  its own penalty,   b_c,j = 0
#pragma once

#include <vector>

#include "netsift/coupling.hpp"
#include "netsift/neighborhood.hpp"

namespace netsift {

using JointCoefficients = std::vector<Coefficients>;  // one for each condition

class JointRegression : public NetworkModel {
 public:
  JointRegression(EdgeRule rule, SolverOptions solver) : rule_(rule), solver_(solver) {}

  // One result per step, without residual variances.
  virtual std::vector<JointCoefficients> fit(const Samples& samples, const PenaltyPath& path,
                                             Runtime& runtime) const = 0;

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;

 protected:
  EdgeRule rule_;
  SolverOptions solver_;
};

enum class Consensus {
  kAverage,  // of the b_c, weighted by sample size
  kTwoStep,  // the same average, of separate fits; each result lists those after its own
  kPrior,
};

struct ConsensusOptions {
  Consensus consensus = Consensus::kAverage;
  double mu = 1;
  std::vector<SparseVector> prior;      // for each target, under kPrior
  std::vector<double> penalty_factors;  // for each condition; if empty, all are 1
};

// Villa-Vialaneix et al. (2014): sum_c (lambda |b_c|_1 + mu |b_c - consensus|^2)
class ConsensusModel : public JointRegression {
 public:
  ConsensusModel(ConsensusOptions options, EdgeRule rule, SolverOptions solver)
      : JointRegression(rule, solver), options_(std::move(options)) {}

  std::vector<JointCoefficients> fit(const Samples& samples, const PenaltyPath& path,
                                     Runtime& runtime) const override;

 private:
  ConsensusOptions options_;
};

// Chiquet, Grandvalet and Ambroise (2011): separate lassos, with each S_c replaced by
// own_share S_c + (1 - own_share) times their average, weighted by sample size.
class IntertwinedModel : public JointRegression {
 public:
  IntertwinedModel(double own_share, EdgeRule rule, SolverOptions solver)
      : JointRegression(rule, solver), own_share_(own_share) {}

  std::vector<JointCoefficients> fit(const Samples& samples, const PenaltyPath& path,
                                     Runtime& runtime) const override;

 private:
  double own_share_;
};

// The same paper's group and cooperative lasso: sum_i lambda_i coupling(b_.,i)
class GroupModel : public JointRegression {
 public:
  GroupModel(Coupling coupling, EdgeRule rule, SolverOptions solver)
      : JointRegression(rule, solver), coupling_(coupling) {}

  std::vector<JointCoefficients> fit(const Samples& samples, const PenaltyPath& path,
                                     Runtime& runtime) const override;

 private:
  Coupling coupling_;
};

// Each condition's share of all samples.
std::vector<double> sample_proportions(const Samples& samples);

}  // namespace netsift
