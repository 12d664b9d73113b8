// Many weighted lassos on one Gram matrix. For each target, along a path of penalties:
//
//   minimise  1/2 b'Qb - c'b + sum_i lambda_i |b_i|,   0 <= lambda_i <= inf,   c = Q response +
//   offset
#pragma once

#include <vector>

#include "netsift/gram.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

// Keeps the scaled lasso's penalty above zero for a gene that has an exact copy.
inline constexpr double kSmallestResidualScale = 0.01;

// lambda_i = alpha(step) * weight_i * extra_factor(step, i, target)
class RegressionSet {
 public:
  virtual ~RegressionSet() = default;

  virtual const GramSource& gram() const = 0;
  virtual Index n_targets() const = 0;
  virtual Index n_steps() const = 0;

  // Appends the entries of `response`, none of which may be a predictor.
  virtual void push_response(Gene target, SparseVector& out) const = 0;
  // Left empty where it is zero.
  virtual void fill_offset(Gene /*target*/, std::vector<double>& /*offset*/) const {}
  // Where Q = Z'Z has a screen, any offset must be Z'y. This is y.
  virtual const double* outcome(Gene /*target*/) const { return nullptr; }

  virtual double alpha(Index step) const = 0;
  // Writes one weight per row of the Gram matrix, infinite for those that are not predictors.
  virtual void fill_weights(Gene target, double* weights) const = 0;
  // At least 1. Asked for only where a variable passes the test that ignores it.
  virtual double extra_factor(Index step, Gene variable, Gene target) const = 0;
  virtual bool has_extra_factors(Index step) const = 0;
  // The scaled lasso (Sun and Zhang 2012): each penalty is also multiplied by the standard
  // deviation of the residual that it leaves. It needs a response, and no offset.
  virtual bool is_scaled() const { return false; }
};

// All targets at one step. Column `target` holds entries starts[target] .. starts[target + 1] - 1,
// by rising variable.
struct Coefficients {
  std::vector<Index> starts;
  std::vector<Gene> variables;
  std::vector<double> values;
  // (response - b)'Q(response - b) - 2 b'offset: the residual variance, where there is no offset.
  std::vector<double> residual_variances;
  Convergence convergence;
};

// Ranges of targets that start at multiples of this get, to the last bit, the answer of one call.
inline constexpr Index kTargetsPerUnit = 384;

// One result per step. `max_iter` limits the active-set changes of one target at one step.
std::vector<Coefficients> solve_regressions(const RegressionSet& regressions,
                                            const SolverOptions& options, Runtime& runtime);

}  // namespace netsift
