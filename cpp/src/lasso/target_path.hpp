// One target's walk along the path. It solves on a small working set and then stops to ask for the
// gradient over all variables, so that the caller can compute many targets' gradients in one
// matrix product. Only a gradient that shows no violation ends a step.
#pragma once

#include <vector>

#include "lasso/active_set.hpp"
#include "lasso/coarse_list.hpp"
#include "lasso/shortlist.hpp"
#include "netsift/lasso.hpp"

namespace netsift {

// Step s holds entries starts[s] .. starts[s + 1] - 1, by rising variable.
struct TargetSolutions {
  struct Entry {
    Gene variable;
    double value;
  };
  std::vector<Index> starts{0};
  std::vector<Entry> entries;
  std::vector<double> residual_variances;
  std::vector<Convergence> convergence;
};

class TargetPath {
 public:
  // `coarse` is the rounded copy of Q, or null.
  void start(const RegressionSet& regressions, const SolverOptions& options, Gene target,
             const CoarseGram* coarse, TargetSolutions& out);

  // Before each call of advance(), the caller writes Q residual() to neg_gradients(), if
  // wants_product(). If Q has a screen, it scans probe() instead, unless that is null.
  bool wants_product() const { return !coarse_; }
  Probe* probe();
  const SparseVector& residual() const { return residual_; }
  double* neg_gradients() { return neg_gradients_.data(); }

  // Returns false when the path is complete.
  bool advance(Runtime& runtime);

 private:
  void rescale(double scale);
  double residual_variance() const;
  double settled_scale(double variance);
  double penalty(Gene variable) const;
  double wanted_bar() const;
  bool read_neg_gradients();
  void suspect(const std::vector<Gene>& listed);
  void find_suspects();
  template <class Work>
  void hiding_active(Work work);
  double kkt_residual() const;
  void build_working_set();
  void record_step(double kkt_residual);
  void update_residual();

  const RegressionSet* regressions_ = nullptr;
  SolverOptions options_;
  Gene target_ = 0;
  TargetSolutions* out_ = nullptr;

  Index step_ = 0;
  double scale_ = 1;         // of every penalty: 1, unless the lasso is scaled
  double solved_scale_ = 1;  // that of the present solution
  double alpha_ = 0;         // the step's, times the scale
  bool varies_ = false;      // whether this step has extra factors
  Index n_moves_ = 0;        // at this step
  ActiveSet active_;
  SparseVector residual_;  // response - b, with the entries of b first
  std::vector<double> offset_;
  std::vector<double> neg_gradients_;
  std::vector<double> weights_;
  std::vector<double> hidden_weights_;
  std::vector<Gene> suspects_;  // zero variables whose gradient exceeds scanned_bar_ * weight
  Index n_suspects_ = 0;
  double scanned_bar_ = kInfinity;
  std::vector<ActiveSet::Member> members_;

  // With a screen or a coarse Q, the gradients and the offset are kept up only where they are read.
  const Screen* screen_ = nullptr;
  Shortlist shortlist_;
  const CoarseGram* coarse_ = nullptr;
  CoarseList coarse_list_;
  Index most_listed_ = 0;
};

}  // namespace netsift
