// One gene's steps: Newton's method for the levels and slopes, and Fisher's scoring for the spread.
#pragma once

#include "counts/count_tile.hpp"

namespace netsift {

inline constexpr double kLargestStep = 2;  // in any log mean, which keeps Newton's method safe
// After a step that is at most this long, the curvature has hardly changed but for its scale.
inline constexpr double kShortStep = 0.3;

class GeneFit {
 public:
  // `n_samples` are those of the whole table.
  GeneFit(CountModel start, Index n_samples);

  // These two make the block stand for a whole table with these sums. Each follows an evaluation.
  void weigh_like(GeneSums& totals);
  void anchor_at(GeneSums& totals);

  // Finds the next step from the sums and the curvature. False if it is too small to take.
  bool find_step();
  // The step changes no log mean by more than this.
  double bound_on_moves(const BlockDesign& design) const;
  // A long step is cut short.
  void take_step(double largest_move);

  void finish(bool with_shape);

  CountModel model;
  GeneSums sums;
  Curvature curvature;
  bool needs_curvature = true;
  std::vector<double> weights;  // of each group's samples, or none
  std::vector<double> level_steps, slope_steps;

 private:
  // What the whole table adds to the weighted block, or multiplies it by.
  struct Anchor {
    GeneSums offsets;
    CountModel at;  // which has no spread if there is no anchor
    double odds = 1, squared_reliabilities = 1;
  };

  void adapt_damping(double change);
  void add_offsets();
  void fit_reliabilities(GeneSums& from);
  double solve_for_means();
  double variance_gradient();
  void fit_shape();

  double dof_factor_;
  Anchor anchor_;
  double skew_ = 0, gradient_ = 0, squared_reliabilities_ = 1;
  double change_ = 0, damping_ = 1;
  int n_steps_ = 0;
  std::vector<double> shares_;  // of each node in the squared reliabilities
};

// From the moments. Its spread is 0 if the gene has no counts.
CountModel first_model(const float* counts, const BlockDesign& design, const float* sizes,
                       Index n_groups);

}  // namespace netsift
