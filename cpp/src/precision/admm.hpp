// ADMM for the graphical lasso (Danaher, Wang and Witten 2014), in Douglas-Rachford form. Its whole
// state is the point A = K + U, the dense estimate before thresholding. One iteration is
//
//   Z = prox of the penalty at A,   K = prox of the loss at 2Z - A,   A += relaxation (K - Z)
#pragma once

#include "linalg/symmetric.hpp"
#include "precision/block.hpp"

namespace netsift {

// Of each matrix, only the lower triangle counts. The block's penalties may change between steps.
class Admm {
 public:
  // At A = 0, as in the papers.
  Admm(const Block& block, double rho, Runtime& runtime);

  // At the fixed point that `guess` would be if it were optimal.
  void start_from(const BlockSolution& guess);

  // Updates K and A. Returns |K - Z|.
  double fit_loss(double relaxation, Runtime& runtime);
  // Updates Z. Returns how far it moved.
  double threshold(Runtime& runtime);

  double dual_share() const;  // |U| / |Z|
  double rho() const { return rho_; }
  void set_rho(double rho);

  Squares& dense() { return dense_; }                // A
  const Squares& sparse() const { return sparse_; }  // Z
  const Squares& fitted() const { return fitted_; }  // K

 private:
  const Block& block_;
  double rho_;
  Squares dense_;
  Squares sparse_;
  Squares fitted_;
  std::vector<SpectralMap> spectra_;
};

// Starts from `solution` if that holds positive definite precisions with their inverses.
void solve_by_admm(const Block& block, const SolverOptions& options, BlockSolution& solution,
                   Runtime& runtime);

}  // namespace netsift
