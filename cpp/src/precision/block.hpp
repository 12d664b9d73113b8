// The graphical lasso on a set of genes that no edge leaves, with everything stored densely.
#pragma once

#include <vector>

#include "coupled/coupled_lasso.hpp"
#include "netsift/precision.hpp"

namespace netsift {

using Squares = std::vector<std::vector<double>>;  // a size x size matrix for each condition

// A weight for each pair. Where all are 1, a single column serves.
struct PairWeights {
  std::vector<double> values;
  Index stride = 0;

  const double* column(Index j) const { return values.data() + j * stride; }
};

struct Block {
  Block(const Samples& samples, std::vector<Gene> members, const PenaltyPath& path, Index step,
        const PrecisionOptions& options, Runtime& runtime);

  Index size() const { return length(genes); }
  Index n_conditions() const { return length(correlations); }

  ColumnPenalty column_penalty(Index j) const {
    return {coupling,
            alpha,
            l1_weights.column(j),
            fusion,
            fusion_weights.column(j),
            static_cast<Gene>(j)};
  }
  EntryPenalty diagonal_penalty(Index j) const {
    const EntryPenalty full = column_penalty(j).at(j);
    return {coupling, penalize_diagonal ? full.l1 : 0, couple_diagonal ? full.strength : 0};
  }

  std::vector<Gene> genes;  // rising
  Squares correlations;
  std::vector<double> condition_weights;
  Coupling coupling;
  double alpha;
  PairWeights l1_weights;
  double fusion;
  PairWeights fusion_weights;
  bool penalize_diagonal;
  bool couple_diagonal;
};

// Of each matrix, only the lower triangle counts.
struct BlockSolution {
  Squares precisions;
  Squares covariances;  // their inverses
  std::vector<double> log_determinants;
  Convergence convergence;
};

// Of the dense matrices that a solver holds for a block.
double solver_bytes(PrecisionSolver solver, Index size, Index n_conditions);

// Inverts the precisions and measures their KKT residual, which is infinite unless all are positive
// definite. Returns whether it is within `tol`.
bool certify(const Block& block, double tol, BlockSolution& solution, Runtime& runtime);

// For a solver that gave up: shrinks the entries off the diagonal until certify() can measure them.
void make_positive_definite(const Block& block, double tol, BlockSolution& solution,
                            Runtime& runtime);

}  // namespace netsift
