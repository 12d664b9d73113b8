#include "netsift/lagged_test.hpp"

#include <Eigen/Core>
#include <cmath>

#include "linalg/correlations.hpp"
#include "linalg/kernels.hpp"
#include "netsift/significance.hpp"
#include "resample/parallel.hpp"
#include "significance/refit.hpp"

namespace netsift {
namespace {

using Eigen::ArrayXd;
using Eigen::VectorXd;
using ConstVector = Eigen::Map<const VectorXd>;

constexpr Index kMostRegulators = 10;
constexpr double kChancePerTarget = 0.02;  // of keeping a source that has no effect
constexpr Index kLongestRun = 5;
constexpr double kSmallestVariance = 1e-8;
constexpr double kLeastForwardWeight = 0.1;  // keeps the order of the pairs that rank last
constexpr Index kPairsPerTask = 1024;

// How many times the variance of sum(x e) exceeds that for independent steps (Newey and West 1987).
double variance_ratio(const VectorXd& x, const VectorXd& e) {
  const VectorXd terms = x.cwiseProduct(e);
  const Index n = terms.size();
  double sum = terms.squaredNorm();
  for (Index lag = 1; lag < std::min(kLongestRun, n); ++lag) {
    const double weight = 1 - static_cast<double>(lag) / kLongestRun;
    sum += 2 * weight * terms.head(n - lag).dot(terms.tail(n - lag));
  }
  return static_cast<double>(n) * sum / std::max(x.squaredNorm() * e.squaredNorm(), 1e-300);
}

struct Sources {
  MatrixView table;
  const std::vector<Gene>& columns;  // in `before`
  Index n_genes;
  ConstVector leverages;
  Index dof;  // that those leave
};

struct Weighed {
  double statistic;
  double slope;
  double p_value_without_one;
};

// One target's least squares, on an orthonormal basis that grows.
class Regression {
 public:
  void start(const Sources& sources, const double* response) {
    sources_ = &sources;
    const Index n = sources.table.rows, most = std::min(n, kMostRegulators + 1 + kMostLags);
    basis_.resize(n, most);
    products_.resize(sources.table.cols, most);
    triangle_.setZero(most, most);
    fitted_.resize(most);
    size_ = 0;
    residual_ = ConstVector(response, n);
    covariances_.resize(sources.table.cols);
    kernels().project(sources.table, response, covariances_.data());
    left_.setOnes(sources.table.cols);
  }

  Index size() const { return size_; }
  Index dof() const { return sources_->dof - size_; }
  const VectorXd& residual() const { return residual_; }

  void add(const double* predictor) {
    if (size_ == basis_.cols()) return;
    VectorXd axis = ConstVector(predictor, residual_.size());
    triangle_.col(size_).head(size_) = remove_basis(axis);
    if (axis.squaredNorm() < kSmallestVariance) return;
    triangle_(size_, size_) = axis.norm();
    basis_.col(size_) = axis.normalized();
    kernels().project(sources_->table, basis_.col(size_).data(), products_.col(size_).data());
    fitted_[size_] = basis_.col(size_).dot(residual_);
    residual_ -= fitted_[size_] * basis_.col(size_);
    covariances_ -= fitted_[size_] * products_.col(size_).array();
    left_ -= products_.col(size_).array().square();
    ++size_;
  }

  // The source that would explain most, and its squared partial correlation. -1 for none.
  std::pair<Index, double> best() const {
    Index best = -1;
    double gain = 0;
    for (Index k = 0; k < left_.size(); ++k) {
      const double square = covariances_[k] * covariances_[k];
      if (square > gain * left_[k] && left_[k] > kSmallestVariance) {
        gain = square / left_[k];
        best = k;
      }
    }
    const double variance = residual_.squaredNorm();
    return {variance > kSmallestVariance ? best : -1, gain / std::max(variance, kSmallestVariance)};
  }

  // Of the predictor at `position`, which is this source, beside its strongest rival.
  Weighed weigh(Index position, Index source) {
    // The direction that this predictor alone adds to the others.
    VectorXd weights = VectorXd::Unit(size_, position);
    triangle_.topLeftCorner(size_, size_)
        .triangularView<Eigen::Upper>()
        .transpose()
        .solveInPlace(weights);
    const double slope = weights.dot(fitted_.head(size_));
    weights.normalize();
    const double effect = weights.dot(fitted_.head(size_)), variance = residual_.squaredNorm();
    along_ = products_.leftCols(size_) * weights;

    Index rival = -1;
    double least = effect * effect / (effect * effect + variance);
    const Index gene = sources_->columns[source] % sources_->n_genes;
    for (Index k = 0; k < left_.size(); ++k) {
      const double whole = left_[k] + along_[k] * along_[k];
      const double left = std::max(left_[k], kSmallestVariance * 1e-4);
      // What the predictor explains once k is in, and what remains after both.
      const double part = effect * left - along_[k] * covariances_[k];
      const double explained = part * part,
                   rest = variance * left - covariances_[k] * covariances_[k];
      if (explained * (1 - least) >= least * rest * whole || whole < kSmallestVariance) continue;
      if (sources_->columns[k] % sources_->n_genes == gene)
        continue;  // the same edge, at another lag
      least = explained / (explained + rest * whole);
      rival = k;
    }

    VectorXd own = basis_.leftCols(size_) * weights, error = residual_;
    const VectorXd response = error + effect * own;
    const VectorXd leverages =
        sources_->leverages + basis_.leftCols(size_).rowwise().squaredNorm() - own.cwiseAbs2();
    const double without_one =
        leave_one_out(own.data(), response.data(), leverages.data(), own.size())
            .p_value_if_swayed(dof());
    if (rival >= 0 && left_[rival] > kSmallestVariance) {
      VectorXd other = ConstVector(sources_->table.column(rival), own.size());
      remove_basis(other);
      error -= other * (other.dot(error) / other.squaredNorm());
      other += along_[rival] * own;
      own -= other * (other.dot(own) / other.squaredNorm());
    }
    return {correlation_chi_square(least, dof() - 1) / std::max(1.0, variance_ratio(own, error)),
            slope, without_one};
  }

 private:
  static constexpr Index kMostLags = 10;

  // Returns the coordinates that were removed. A second pass takes out the first one's rounding.
  VectorXd remove_basis(VectorXd& vector) const {
    VectorXd all = VectorXd::Zero(size_);
    for (int pass = 0; pass < 2; ++pass) {
      const VectorXd coordinates = basis_.leftCols(size_).transpose() * vector;
      vector -= basis_.leftCols(size_) * coordinates;
      all += coordinates;
    }
    return all;
  }

  const Sources* sources_ = nullptr;
  Index size_ = 0;
  Eigen::MatrixXd basis_;
  Eigen::MatrixXd triangle_;  // the predictors are basis_ times this
  Eigen::MatrixXd products_;  // of each source with each axis
  VectorXd fitted_;           // the response's coordinates
  VectorXd residual_;
  ArrayXd covariances_;  // of each source with the residual
  ArrayXd left_;         // each source's variance, given the predictors
  VectorXd along_;
};

}  // namespace

LaggedEvidence weigh_lagged_edges(MatrixView before, MatrixView after,
                                  const std::vector<double>& leverages,
                                  const std::vector<Gene>& columns, Runtime& runtime) {
  const Index n = after.rows, p = after.cols;
  std::vector<double> copied;
  const ConstVector taken(leverages.data(), n);
  const Sources sources{copy_columns(before, columns, copied), columns, p, taken,
                        n - std::lround(taken.sum())};
  const double bar =
      std::pow(statistic_at(kChancePerTarget / static_cast<double>(columns.size())), 2);
  std::vector<EdgeList> statistics(p), clear(p);
  std::vector<std::vector<Weighed>> weighed(p);
  LaggedEvidence all{{}, {}, {}, {}, std::vector<double>(n * p)};
  parallel_for_with<Regression>(runtime, p, [&](Index task, Regression& regression) {
    const auto target = static_cast<Gene>(task);
    const auto weigh = [&](Index position, Index source) {
      const Weighed edge = regression.weigh(position, source);
      statistics[target].push_back({columns[source], target, edge.statistic});
      weighed[target].push_back(edge);
    };
    regression.start(sources, after.column(target));
    for (Index own = target; own < before.cols; own += p) regression.add(before.column(own));
    const Index n_own = regression.size();
    std::vector<Index> chosen;
    Index next = -1;
    while (regression.dof() > 2) {
      const auto [best, square] = regression.best();
      const bool has_room = length(chosen) < std::min(kMostRegulators, (sources.dof + 1) / 4);
      if (best < 0 || !has_room || correlation_chi_square(square, regression.dof() - 1) < bar) {
        next = best;
        break;
      }
      regression.add(sources.table.column(best));
      if (regression.size() == n_own + length(chosen)) break;
      chosen.push_back(best);
    }
    for (Index k = 0; k < length(chosen); ++k) {
      weigh(n_own + k, chosen[k]);
      clear[target].push_back({columns[chosen[k]], target, 1});
    }
    std::copy_n(regression.residual().data(), n, &all.residuals[target * n]);
    // The best of the rest is weighed too, but it must not shrink the residual of the others.
    if (next < 0) return;
    const Index position = regression.size();
    regression.add(sources.table.column(next));
    if (regression.size() == position) return;
    weigh(position, next);
  });
  for (Index j = 0; j < p; ++j) {
    all.statistics.insert(all.statistics.end(), statistics[j].begin(), statistics[j].end());
    for (const Weighed& edge : weighed[j]) {
      all.slopes.push_back(edge.slope);
      all.p_values_without_one.push_back(edge.p_value_without_one);
    }
    all.clear.insert(all.clear.end(), clear[j].begin(), clear[j].end());
  }
  return all;
}

std::vector<double> forward_weights(MatrixView before, MatrixView levels, const EdgeList& pairs,
                                    Runtime& runtime) {
  const auto dot = [&](const double* x, const double* y) {
    return kernels().dot(x, y, before.rows);
  };
  std::vector<double> weights(pairs.size(), 1);
  const Blocks blocks{length(pairs), kPairsPerTask};
  parallel_for(runtime, blocks.n_blocks(), [&](Index block) {
    for (Index k = blocks.begin(block); k < blocks.end(block); ++k) {
      const Gene i = pairs[k].source, j = pairs[k].target;
      if (i >= levels.cols) continue;
      const double memory = dot(before.column(j), levels.column(j));
      const auto prediction = [&](MatrixView from, MatrixView to) {
        const double* source = from.column(i);
        return partial_correlation_given_one(dot(source, to.column(j)), dot(source, from.column(j)),
                                             memory);
      };
      const double forward = prediction(before, levels), backward = prediction(levels, before);
      const double sign = (forward > 0) - (forward < 0);
      weights[k] = std::clamp(1 - sign * backward / std::max(2 * std::abs(forward), 1e-9),
                              kLeastForwardWeight, 1.0);
    }
  });
  return weights;
}

}  // namespace netsift
