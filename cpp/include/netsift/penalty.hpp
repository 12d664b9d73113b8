// The l1 penalty of every edge, at every step of a path.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/gram.hpp"
#include "netsift/random.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

struct PenaltyStep {
  double alpha = 0;
  // The randomised lasso's l: each penalty is multiplied by a draw from U[1, 1 / weakness].
  double weakness = 1;
};

// An infinite weight forbids an edge even where alpha is zero.
inline double weighted_penalty(double alpha, double weight) {
  return weight == kInfinity ? kInfinity : alpha * weight;
}

// Each step starts from the solution of the one before, so falling penalties solve fastest.
struct PenaltyPath {
  std::vector<PenaltyStep> steps;
  MatrixView weights;     // genes x genes, in [0, inf]; without data, all are 1
  std::uint64_t key = 0;  // names the draws of the randomised lasso

  Index size() const { return length(steps); }
  double weight(Gene i, Gene j) const { return weights.data ? weights(i, j) : 1.0; }
  void copy_weights(Gene column, Index n_genes, double* out) const {
    if (weights.data) {
      std::copy_n(weights.column(column), n_genes, out);
    } else {
      std::fill_n(out, n_genes, 1.0);
    }
  }

  // At least 1, symmetric, and hashed on demand so that no genes x genes table of draws exists.
  double random_factor(Index step, Gene i, Gene j) const {
    const double weakness = steps[step].weakness;
    if (weakness == 1) return 1;
    const std::uint64_t pair = pair_key(Edge{std::min(i, j), std::max(i, j), 0});
    return 1 + (1 / weakness - 1) * unit_interval(mix(key + mix(pair)));
  }

  double at(Index step, Gene i, Gene j) const {
    return weighted_penalty(steps[step].alpha, weight(i, j)) * random_factor(step, i, j);
  }
};

// The largest |S_ij| / weight_ij over penalised pairs, which is where a path of penalties starts.
double strongest_correlation(const GramSource& correlation, MatrixView weights, Runtime& runtime);

}  // namespace netsift
