#include "precision/admm.hpp"

#include <numeric>

#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kRelaxation = 1.8;
constexpr Index kStepsPerBalance = 5;
constexpr int kMostBalances = 100;  // ADMM is only sure to converge once rho stays put

double root_of_sum(const std::vector<double>& squares) {
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

}  // namespace

Admm::Admm(const Block& block, double rho, Runtime& runtime)
    : block_(block), rho_(rho), spectra_(block.n_conditions()) {
  for (Squares* squares : {&dense_, &sparse_, &fitted_}) {
    for (Index c = 0; c < block.n_conditions(); ++c) {
      squares->emplace_back(block.size() * block.size());
      runtime.checkpoint();
    }
  }
}

void Admm::start_from(const BlockSolution& guess) {
  const Index size = block_.size();
  sparse_ = guess.precisions;
  for (Index c = 0; c < block_.n_conditions(); ++c) {
    for (Index j = 0; j < size; ++j) {
      for (Index cell = j + j * size; cell < (j + 1) * size; ++cell) {
        const double neg_gradient = guess.covariances[c][cell] - block_.correlations[c][cell];
        dense_[c][cell] = sparse_[c][cell] + block_.condition_weights[c] * neg_gradient / rho_;
      }
    }
  }
}

double Admm::fit_loss(double relaxation, Runtime& runtime) {
  const Index size = block_.size();
  std::vector<double> squares(block_.n_conditions());
  parallel_for(runtime, length(squares), [&](Index c) {
    const double step = block_.condition_weights[c] / rho_;
    for (Index cell = 0; cell < size * size; ++cell) {
      fitted_[c][cell] =
          2 * sparse_[c][cell] - dense_[c][cell] - step * block_.correlations[c][cell];
    }
    // Of x^2 - value x - step, in the form that does not cancel.
    const auto positive_root = [step](double value) {
      const double root = std::sqrt(value * value + 4 * step);
      return value > 0 ? (value + root) / 2 : 2 * step / (root - value);
    };
    spectra_[c].apply(fitted_[c], size, positive_root, runtime);

    double sum = 0;
    for (Index j = 0; j < size; ++j) {
      for (Index cell = j + j * size; cell < (j + 1) * size; ++cell) {
        const double gap = fitted_[c][cell] - sparse_[c][cell];
        dense_[c][cell] += relaxation * gap;
        sum += gap * gap;
      }
    }
    squares[c] = sum;
  });
  return root_of_sum(squares);
}

double Admm::threshold(Runtime& runtime) {
  const Index size = block_.size();
  const Index k = block_.n_conditions();
  const Blocks runs{size, 64};
  std::vector<double> squares(runs.n_blocks());
  parallel_for(runtime, length(squares), [&](Index run) {
    const std::vector<double> curvature(k, rho_);
    std::vector<double> linear(k), best(k);
    double sum = 0;
    for (Index j = runs.begin(run); j < runs.end(run); ++j) {
      const ColumnPenalty penalty = block_.column_penalty(j);
      for (Index i = j; i < size; ++i) {
        const Index cell = i + j * size;
        for (Index c = 0; c < k; ++c) linear[c] = rho_ * dense_[c][cell];
        const EntryPenalty entry = i == j ? block_.diagonal_penalty(j) : penalty.at(i);
        bool stays_zero = true;
        for (Index c = 0; c < k; ++c) {
          stays_zero = stays_zero && sparse_[c][cell] == 0 && std::abs(linear[c]) <= entry.l1;
        }
        if (stays_zero) continue;
        entry.minimize(k, curvature.data(), linear.data(), best.data());
        for (Index c = 0; c < k; ++c) {
          sum += (best[c] - sparse_[c][cell]) * (best[c] - sparse_[c][cell]);
          sparse_[c][cell] = best[c];
        }
      }
    }
    squares[run] = sum;
  });
  return root_of_sum(squares);
}

double Admm::dual_share() const {
  double dual = 0;
  double primal = 0;
  for (Index c = 0; c < block_.n_conditions(); ++c) {
    for (Index cell = 0; cell < length(dense_[c]); ++cell) {
      dual += (dense_[c][cell] - sparse_[c][cell]) * (dense_[c][cell] - sparse_[c][cell]);
      primal += sparse_[c][cell] * sparse_[c][cell];
    }
  }
  return primal > 0 ? std::sqrt(dual / primal) : 1;
}

void Admm::set_rho(double rho) {
  for (Index c = 0; c < block_.n_conditions(); ++c) {
    for (Index cell = 0; cell < length(dense_[c]); ++cell) {
      dense_[c][cell] = sparse_[c][cell] + (dense_[c][cell] - sparse_[c][cell]) * rho_ / rho;
    }
  }
  rho_ = rho;
}

void solve_by_admm(const Block& block, const SolverOptions& options, BlockSolution& solution,
                   Runtime& runtime) {
  require_memory(runtime, solver_bytes(PrecisionSolver::kAdmm, block.size(), block.n_conditions()));
  Admm admm(block, 1, runtime);
  if (!solution.precisions.empty()) admm.start_from(solution);
  admm.threshold(runtime);
  double worth_checking = 100 * options.tol;
  int n_balances = 0;
  for (Index& steps = solution.convergence.iterations;;) {
    const double gap = admm.fit_loss(kRelaxation, runtime);
    const double move = admm.threshold(runtime);
    const bool last = ++steps >= options.max_iter;
    if (gap <= worth_checking || last) {
      solution.precisions = admm.sparse();
      if (certify(block, options.tol, solution, runtime) || last) return;
      // A check costs a tenth of a step, so the next comes a little before it is due to succeed.
      worth_checking =
          gap * std::clamp(2 * options.tol / solution.convergence.kkt_residual, 0.1, 0.9);
    }
    if (steps % kStepsPerBalance != 0 || n_balances == kMostBalances || move == 0) continue;
    // Rho keeps the primal and dual residuals alike, each relative to its own variable.
    const double imbalance = 1.5 * gap / move * admm.dual_share();
    if (imbalance > 1.5 || imbalance < 1 / 1.5) {
      admm.set_rho(std::max(1e-12, admm.rho() * std::clamp(std::sqrt(imbalance), 0.3, 3.0)));
      ++n_balances;
    }
  }
}

}  // namespace netsift
