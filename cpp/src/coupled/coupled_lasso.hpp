// Block coordinate descent for one regression in k conditions, on a working set:
//
//   minimise  sum_c (scale_c x_c'Q_c x_c / 2 - linear_c'x_c) + sum_i penalty_i(x_1i, ..., x_ki)
//
// It serves the group lassos, and each column of a precision matrix.
#pragma once

#include <vector>

#include "coupled/entry_penalty.hpp"
#include "netsift/gram.hpp"
#include "netsift/penalty.hpp"
#include "netsift/random.hpp"

namespace netsift {

// The penalties of all variables. The variable `excluded` is the target, and never enters.
struct ColumnPenalty {
  Coupling coupling;
  double alpha;
  const double* l1_weights;
  double strength;
  const double* coupling_weights;
  Gene excluded;

  EntryPenalty at(Index i) const {
    return {coupling, weighted_penalty(alpha, l1_weights[i]),
            weighted_penalty(strength, coupling_weights[i])};
  }
};

// The working set, with k values for each member one after another. Members may be zero.
struct CoupledVector {
  std::vector<Gene> members;
  std::vector<double> values;
};

class CoupledLasso {
 public:
  // linear_c is factors[c] times the column `excluded` of responses[c].
  void load(const std::vector<const GramSource*>& grams,
            const std::vector<const GramSource*>& responses, const double* factors,
            const ColumnPenalty& penalty, const CoupledVector& x);

  // One pass over the working set. Returns the largest change that a move made to its own gradient.
  double pass(const double* scales);

  double quadratic_form(Index c) const;  // x_c'Q_c x_c
  double homogeneous_part();             // the penalties less the linear terms
  void rescale(double factor);           // of x
  void store(CoupledVector& x) const;

  // Given the gradients on all variables, a column for each condition, makes the working set the
  // non-zero members and the likeliest newcomers. Returns the worst violation among zero variables.
  double renew(MatrixView neg_gradients, const ColumnPenalty& penalty, CoupledVector& x);

  // renew() ignores a zero variable whose every gradient is within this times its weight.
  static double entry_bar(const ColumnPenalty& penalty, Index k);

 private:
  template <Index kConditions>
  double pass_over(const double* scales);
  const double* gram_column(Index c, Index slot) const {
    return &grams_[(c * size_ + slot) * width_];
  }

  Index k_ = 0;
  Index size_ = 0;
  Index width_ = 0;           // size_, padded to whole vectors
  std::vector<Index> order_;  // of the slots in a pass
  Index n_passes_ = 0;
  RandomStream random_{0, 0};
  std::vector<EntryPenalty> penalties_;
  std::vector<double> grams_;
  // k runs of width_ each.
  std::vector<double> values_;
  std::vector<double> linear_;
  std::vector<double> products_;  // Q_c x_c
  std::vector<double> scratch_;
  std::vector<const double*> columns_;

  struct Newcomer {
    Gene variable;
    double urgency;
  };
  std::vector<Newcomer> newcomers_;
  std::vector<Gene> found_;
  std::vector<char> seen_;
};

// Condition c's non-zero entries.
void extract(const CoupledVector& x, Index k, Index c, SparseVector& out);

}  // namespace netsift
