#include "lasso/shortlist.hpp"

#include <Eigen/Core>
#include <cmath>

#include "linalg/gram_sources.hpp"

namespace netsift {

void Shortlist::start(const Screen& screen, const double* outcome,
                      const std::vector<double>& weights) {
  screen_ = &screen;
  outcome_ = outcome;
  awaits_scan_ = false;
  scanned_.clear();
  free_.clear();
  probe_.direction.resize(screen.table().rows);
  probe_.bounds = weights.data();
  probe_.least = kInfinity;
  constexpr Index kRun = 256;  // only a run that holds a zero is read one by one
  for (Index first = 0; first < length(weights); first += kRun) {
    const Index count = std::min(kRun, length(weights) - first);
    const double least = Eigen::Map<const Eigen::ArrayXd>(&weights[first], count).minCoeff();
    if (least > 0) probe_.least = std::min(probe_.least, least);
    for (Index i = first; least == 0 && i < first + count; ++i) {
      if (weights[i] == 0) free_.push_back(static_cast<Gene>(i));
      if (weights[i] > 0) probe_.least = std::min(probe_.least, weights[i]);
    }
  }
  probe_.least = std::min(probe_.least, 1e30);  // keeps a bar of zero from making NaN
}

Probe* Shortlist::move_to(const SparseVector& residual, double alpha, double bar, Index most) {
  if (awaits_scan_) return &probe_;
  const Index n = length(probe_.direction);
  double* now = probe_.direction.data();
  combine_columns(screen_->table(), residual, now);
  if (outcome_) kernels().axpy(1, outcome_, now, n);
  if (!scanned_.empty()) {
    const Eigen::Map<const Eigen::VectorXd> before(scanned_.data(), n), after(now, n);
    const double share = before.dot(after) / std::max(1e-200, before.squaredNorm());
    bar_ = std::abs(share) * probe_.bar + (after - share * before).norm() / probe_.least;
    if (bar_ <= alpha) {
      screen_->refresh(probe_);
      return nullptr;
    }
  }
  probe_.bar = bar;
  probe_.most = most + length(free_);
  awaits_scan_ = true;
  return &probe_;
}

double Shortlist::read(const SparseVector& residual, double* neg_gradients, double* offsets) {
  const MatrixView z = screen_->table();
  SparseVector& found = probe_.found;
  if (awaits_scan_) {
    awaits_scan_ = false;
    scanned_ = probe_.direction;
    bar_ = probe_.bar;
    const auto n_scanned = found.size();
    for (const Gene i : free_) {
      const auto end = found.index.begin() + n_scanned;
      if (std::find(found.index.begin(), end, i) != end) continue;
      found.push(i, kernels().dot(z.column(i), scanned_.data(), z.rows));
    }
  }
  for (Index k = 0; k < found.size(); ++k) neg_gradients[found.index[k]] = found.value[k];

  const auto project = [&](const double* onto, double* out) {
    products_.resize(residual.size());
    kernels().project_some(z, residual.index.data(), residual.size(), onto, products_.data());
    for (Index k = 0; k < residual.size(); ++k) out[residual.index[k]] = products_[k];
  };
  project(probe_.direction.data(), neg_gradients);
  if (outcome_) project(outcome_, offsets);
  return bar_;
}

}  // namespace netsift
