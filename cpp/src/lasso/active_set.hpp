// Osborne's active-set method, restricted to a working set of variables.
//
// Invariant between moves: every active variable is stationary, and the Cholesky factor is that of
// Q on the active variables. A variable that is linearly dependent on them therefore pushes one of
// them out as it enters, and the factor never becomes singular.
#pragma once

#include <vector>

#include "linalg/cholesky.hpp"
#include "netsift/gram.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

class ActiveSet {
 public:
  struct Member {
    Gene variable;
    double neg_gradient;  // (c - Qb)[variable]
    double penalty;
  };

  // Back to b = 0.
  void clear();

  const SparseVector& solution() const { return solution_; }

  // Minimises over `members`, which start with the variables of solution() in their order. Leaves
  // out those that violate the KKT conditions by `slack` or less. Returns the number of moves,
  // which stops growing soon after `max_moves`.
  Index minimize(const GramSource& gram, const std::vector<Member>& members, double slack,
                 Index max_moves, Runtime& runtime);

  // The residual variance that the penalties of the last minimize() add to that of least squares
  // on the same variables.
  double shrinkage_variance();

 private:
  struct Stop {
    double step;
    Index blocker;  // the active position that reaches zero there, or -1
  };

  void load(const GramSource& gram, const std::vector<Member>& members);
  const double* column(Index slot);
  void restore_stationarity();
  Index worst_violator(double slack) const;
  void enter(Index slot);
  Stop first_sign_change(double full_step) const;
  void move(double step, Index entering);
  void multiply_whole(Index entering);
  void drop(Index position);

  // Per active position.
  SparseVector solution_;
  UpdatableCholesky factor_;
  std::vector<Index> slots_;
  std::vector<double> signs_;
  std::vector<const double*> columns_;
  std::vector<double> direction_;
  std::vector<double> solved_;

  // Per slot of the working set.
  std::vector<Gene> variables_;
  std::vector<double> neg_gradients_;
  std::vector<double> penalties_;
  std::vector<double> entry_bars_;  // the penalty, or infinity while active
  std::vector<double> change_;
  std::vector<std::vector<double>> gathered_;  // Q[working set, slot], once it has been needed
  std::vector<char> is_gathered_;

  // Where the working set is no shorter than Q's own columns, gathering it would only add work.
  bool gathers_ = true;
  SparseVector whole_direction_;
  std::vector<double> whole_change_;
  std::vector<double> scratch_;

  const GramSource* gram_ = nullptr;
  Index n_moves_ = 0;
};

}  // namespace netsift
