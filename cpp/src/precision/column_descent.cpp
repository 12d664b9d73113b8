#include "precision/column_descent.hpp"

#include "linalg/gram_sources.hpp"
#include "precision/covariance.hpp"

namespace netsift {
namespace {
constexpr int kMostPasses = 100;
constexpr int kMostRenewals = 20;
constexpr double kInnerShare = 0.02;  // of the last sweep's change: how well columns are solved
// Moving this much further than a column's optimum halves the number of sweeps.
constexpr double kOvershoot = 0.4;
// A solve takes about this many sweeps, so one that costs more than its share foretells the end.
constexpr double kUsualSweeps = 20;

class ColumnDescent {
 public:
  ColumnDescent(const Block& block, const BlockSolution& start)
      : block_(block),
        size_(block.size()),
        k_(block.n_conditions()),
        columns_(size_),
        diagonal_(size_ * k_),
        scales_(k_),
        scratch_(3 * k_),
        updated_(size_ * k_),
        neg_gradients_(size_ * k_) {
    sources_.reserve(2 * k_);
    for (Index c = 0; c < k_; ++c) {
      covariances_.emplace_back(start.covariances[c], size_);
      grams_.push_back(&sources_.emplace_back(covariances_[c].view()));
      responses_.push_back(
          &sources_.emplace_back(MatrixView{block.correlations[c].data(), size_, size_}));
      factors_.push_back(-block.condition_weights[c]);
      for (Index j = 0; j < size_; ++j) diagonal_[j * k_ + c] = 1 / covariances_[c].view()(j, j);
    }
    if (!start.precisions.empty()) adopt(start.precisions);
  }

  // Returns the largest change of a covariance.
  double sweep(double tol, double overshoot, Runtime& runtime) {
    double change = 0;
    for (Index j = 0; j < size_; ++j) {
      solve_column(j, tol);
      change = std::max(change, write_column(j, overshoot));
      if (j % 16 == 15) runtime.checkpoint();
    }
    return change;
  }

  double work() const { return work_; }

  // Each entry has been estimated from both of its genes: this takes the mean.
  void write_precisions(Squares& precisions) const {
    precisions.resize(k_);
    for (Index c = 0; c < k_; ++c) {
      precisions[c].assign(size_ * size_, 0.0);
      for (Index j = 0; j < size_; ++j) {
        precisions[c][j + j * size_] = diagonal_[j * k_ + c];
        for (Index slot = 0; slot < length(columns_[j].members); ++slot) {
          const Index i = columns_[j].members[slot];
          precisions[c][std::max(i, j) + std::min(i, j) * size_] +=
              columns_[j].values[slot * k_ + c] / 2;
        }
      }
    }
  }

 private:
  void adopt(const Squares& precisions) {
    for (Gene j = 0; j < size_; ++j) {
      for (Index c = 0; c < k_; ++c) diagonal_[j * k_ + c] = precisions[c][j + j * size_];
      for (Gene i = j + 1; i < size_; ++i) {
        const auto is_zero = [&](const auto& matrix) { return matrix[i + j * size_] == 0; };
        if (std::all_of(precisions.begin(), precisions.end(), is_zero)) continue;
        for (const auto& [gene, other] : {std::pair(i, j), std::pair(j, i)}) {
          columns_[gene].members.push_back(other);
          for (const auto& matrix : precisions)
            columns_[gene].values.push_back(matrix[i + j * size_]);
        }
      }
    }
  }

  void solve_column(Index j, double tol) {
    const ColumnPenalty penalty = block_.column_penalty(j);
    CoupledVector& column = columns_[j];
    for (int round = 0; round < kMostRenewals; ++round) {
      const auto members = static_cast<double>(column.members.size());
      for (Covariance& covariance : covariances_) covariance.update_columns(column.members);
      lasso_.load(grams_, responses_, factors_.data(), penalty, column);
      for (int pass = 0; pass < kMostPasses; ++pass) {
        work_ += static_cast<double>(k_) * members * members;
        for (Index c = 0; c < k_; ++c) scales_[c] = -factors_[c] / diagonal_[j * k_ + c];
        const double move = lasso_.pass(scales_.data());
        const double diagonal_move = update_diagonal(j);
        if (std::max(move, diagonal_move) <= tol) break;
        rescale(j);
      }
      lasso_.store(column);
      multiply_out(j);
      if (lasso_.renew({neg_gradients_.data(), size_, k_}, penalty, column) <= 3 * tol) return;
    }
  }

  // A proximal Newton step, cut short before it halves any entry.
  double update_diagonal(Index j) {
    double* diagonal = &diagonal_[j * k_];
    double* curvature = scratch_.data();
    double* linear = curvature + k_;
    double* best = linear + k_;
    for (Index c = 0; c < k_; ++c) {
      const double inverse = 1 / diagonal[c];
      const double explained = lasso_.quadratic_form(c) * inverse * inverse;
      const double weight = block_.condition_weights[c];
      curvature[c] = weight * (2 * explained + inverse) * inverse;
      linear[c] = curvature[c] * diagonal[c] + weight * (explained + inverse - 1);
    }
    block_.diagonal_penalty(j).minimize(k_, curvature, linear, best);
    double share = 1;
    double move = 0;
    for (Index c = 0; c < k_; ++c) {
      const double fall = diagonal[c] - best[c];
      if (2 * fall > diagonal[c]) share = std::min(share, diagonal[c] / (2 * fall));
      move = std::max(move, std::abs(fall) * curvature[c]);
    }
    for (Index c = 0; c < k_; ++c) diagonal[c] = best[c] + (1 - share) * (diagonal[c] - best[c]);
    return move;
  }

  // Alternating between t and d creeps along the direction that scales both. All but the logarithm
  // is linear in that scale, so the best one is known.
  void rescale(Index j) {
    double* diagonal = &diagonal_[j * k_];
    double slope = 2 * lasso_.homogeneous_part() + block_.diagonal_penalty(j).value(k_, diagonal);
    double total_weight = 0;
    for (Index c = 0; c < k_; ++c) {
      slope += block_.condition_weights[c] * (lasso_.quadratic_form(c) / diagonal[c] + diagonal[c]);
      total_weight += block_.condition_weights[c];
    }
    // The slope is not positive where W is infeasible, or the problem has no solution.
    if (!(slope > 0) || diagonal[0] > 1e12) return;
    const double factor = std::min(2.0, total_weight / slope);
    lasso_.rescale(factor);
    for (Index c = 0; c < k_; ++c) diagonal[c] *= factor;
  }

  void multiply_out(Index j) {
    for (Index c = 0; c < k_; ++c) {
      const double diagonal = diagonal_[j * k_ + c];
      extract(columns_[j], k_, c, terms_);
      for (double& value : terms_.value) value /= -diagonal;
      double* updated = &updated_[c * size_];
      combine_columns(covariances_[c].view(), terms_, updated);
      work_ += static_cast<double>(size_ * (terms_.size() + 10));
      updated[j] = (1 + lasso_.quadratic_form(c) / diagonal) / diagonal;
      const double* observed = &block_.correlations[c][j * size_];
      const double weight = block_.condition_weights[c];
      double* neg_gradients = &neg_gradients_[c * size_];
      for (Index i = 0; i < size_; ++i) neg_gradients[i] = weight * (updated[i] - observed[i]);
    }
  }

  // The Schur complement of gene j is concave along the move, positive before it and 1 / d after.
  // With its slope there, that bounds it beyond.
  bool stays_definite(Index j, Index c, double overshoot) const {
    const double* before = covariances_[c].view().column(j);
    const double* after = &updated_[c * size_];
    double slope = diagonal_[j * k_ + c] * (after[j] - before[j]);  // times d
    for (Index slot = 0; slot < length(columns_[j].members); ++slot) {
      const Gene i = columns_[j].members[slot];
      slope += 2 * columns_[j].values[slot * k_ + c] * (after[i] - before[i]);
    }
    return 2 * overshoot * slope > overshoot - 1;
  }

  double write_column(Index j, double overshoot) {
    for (Index c = 0; c < k_; ++c) overshoot = stays_definite(j, c, overshoot) ? overshoot : 0;
    double change = 0;
    for (Index c = 0; c < k_; ++c) {
      const double* updated = &updated_[c * size_];
      change = std::max(change,
                        kernels().distance(1, updated, 1, covariances_[c].view().column(j), size_));
      covariances_[c].move_next(updated, 1 + overshoot);
    }
    return change;
  }

  const Block& block_;
  Index size_;
  Index k_;
  std::vector<Covariance> covariances_;
  std::vector<CoupledVector> columns_;
  std::vector<double> diagonal_;  // k for each gene
  double work_ = 0;

  std::vector<StoredGram> sources_;
  std::vector<const GramSource*> grams_;
  std::vector<const GramSource*> responses_;
  std::vector<double> factors_;
  CoupledLasso lasso_;
  std::vector<double> scales_;
  std::vector<double> scratch_;
  SparseVector terms_;
  std::vector<double> updated_;
  std::vector<double> neg_gradients_;
};

}  // namespace

void solve_by_columns(const Block& block, const SolverOptions& options, double budget,
                      BlockSolution& solution, Runtime& runtime) {
  runtime.checkpoint();
  ColumnDescent descent(block, solution);
  runtime.checkpoint();
  double change = 1;
  double overshoot = kOvershoot;
  double worth_checking = options.tol;
  for (Index& sweeps = solution.convergence.iterations;;) {
    // Overshooting leaves the feasible set, so it waits until moves are small beside that set.
    const bool near = change < block.alpha / 10;
    const double before = change;
    const double spent = descent.work();
    change = descent.sweep(std::max(kInnerShare * change, 1e-15), near ? overshoot : 0, runtime);
    if (near && change > before) overshoot *= 0.7;
    const bool too_dear =
        std::max(descent.work(), kUsualSweeps * (descent.work() - spent)) > budget;
    const bool last = ++sweeps >= options.max_iter || too_dear || change == 0;
    if (change > worth_checking && !last) continue;
    descent.write_precisions(solution.precisions);
    if (certify(block, options.tol, solution, runtime) || last) return;
    // The residual falls in step with the change.
    worth_checking = change * std::max(0.01, options.tol / solution.convergence.kkt_residual / 2);
  }
}

Squares cold_covariances(const Block& block) {
  const Index size = block.size();
  Squares covariances = block.correlations;
  for (Index c = 0; c < block.n_conditions(); ++c) {
    std::vector<double>& matrix = covariances[c];
    const double weight = block.condition_weights[c];
    // The largest share of the correlations that every penalty allows to be taken away.
    double share = 1;
    for (Index j = 0; j < size; ++j) {
      const ColumnPenalty penalty = block.column_penalty(j);
      for (Index i = j + 1; i < size; ++i) {
        const double room = penalty.at(i).l1 / weight;
        const double correlation = std::abs(matrix[i + j * size]);
        if (share * correlation > room) share = room / correlation;
      }
    }
    share = std::max(share, 1e-3);
    for (double& entry : matrix) entry *= 1 - share;
    for (Index j = 0; j < size; ++j)
      matrix[j + j * size] = 1 + block.diagonal_penalty(j).l1 / weight;
  }
  return covariances;
}

}  // namespace netsift
