#include "netsift/forward_selection.hpp"

#include <cmath>

#include "linalg/cholesky.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kSmallestVariance = 1e-8;

// One target's regression. Between steps, the caller writes Q direction() to product().
class Regression {
 public:
  void start(const std::vector<double>& diagonal, Gene target, Index n_candidates) {
    variance_ = diagonal[target];
    left_.assign(diagonal.begin(), diagonal.begin() + n_candidates);
    if (target < n_candidates) left_[target] = 0;
    product_.resize(diagonal.size());
    factor_.clear();
    chosen_.clear();
    direction_.clear();
    direction_.push(target, 1);
  }

  // At first the target, and then the last predictor's part that the earlier ones do not explain.
  const SparseVector& direction() const { return direction_; }
  double* product() { return product_.data(); }

  // Adds the best predictor, if it leaves less than `ratio` of the residual variance.
  bool step(const GramSource& gram, double ratio) {
    update_candidates();
    Gene best = -1;
    double gain = (1 - ratio) * variance_;
    for (Gene i = 0; i < length(left_); ++i) {
      const double square = covariances_[i] * covariances_[i];
      if (square > gain * left_[i] && left_[i] > kSmallestVariance) {
        gain = square / left_[i];
        best = i;
      }
    }
    if (best < 0 || variance_ < kSmallestVariance) return false;
    variance_ -= gain;
    add(gram, best);
    return true;
  }

  SparseVector coefficients() {
    factor_.solve_upper(chosen_.value.data());
    return chosen_;
  }

 private:
  void update_candidates() {
    if (chosen_.size() == 0) {
      covariances_ = product_;
      return;
    }
    const double explained = chosen_.value.back();
    for (Index i = 0; i < length(left_); ++i) {
      covariances_[i] -= explained * product_[i];
      left_[i] -= product_[i] * product_[i];
    }
  }

  void add(const GramSource& gram, Gene gene) {
    std::vector<double>& solved = direction_.value;
    solved.resize(chosen_.size());
    gram.gather(gene, chosen_.index.data(), chosen_.size(), solved.data());
    factor_.solve_lower(solved.data());
    factor_.append(solved.data(), left_[gene]);
    chosen_.push(gene, covariances_[gene] / std::sqrt(left_[gene]));
    direction_.index = chosen_.index;
    solved.assign(chosen_.size(), 0);
    solved.back() = 1;
    factor_.solve_upper(solved.data());
  }

  double variance_ = 0;
  std::vector<double> left_;         // each candidate's variance, given the predictors
  std::vector<double> covariances_;  // and its covariance with the residual
  std::vector<double> product_;
  UpdatableCholesky factor_;
  SparseVector chosen_;  // with L^-1 Q[chosen, target] as the values
  SparseVector direction_;
};

struct Workspace {
  std::vector<Regression> regressions;
  std::vector<Regression*> growing;
  std::vector<const SparseVector*> directions;
  std::vector<double*> products;
  std::vector<double> scratch;

  void grow_all(const GramSource& gram, double ratio) {
    directions.clear();
    products.clear();
    for (Regression* regression : growing) {
      directions.push_back(&regression->direction());
      products.push_back(regression->product());
    }
    gram.multiply(directions.data(), products.data(), length(growing), scratch);
    const auto stops = [&](Regression* regression) { return !regression->step(gram, ratio); };
    growing.erase(std::remove_if(growing.begin(), growing.end(), stops), growing.end());
  }
};

}  // namespace

double predictor_price(Index n_samples, Index n_genes) {
  return 2 * std::log(static_cast<double>(n_genes)) + std::log(static_cast<double>(n_samples));
}

std::vector<SparseVector> select_forward(const GramSource& gram, const std::vector<Gene>& targets,
                                         const ForwardOptions& options, Runtime& runtime) {
  const Index p = gram.size();
  const auto n = static_cast<double>(options.n_samples);
  const double ratio =
      std::exp(-predictor_price(options.n_samples, std::max(p, options.n_screened)) / n);
  std::vector<double> diagonal(p);
  for (Gene i = 0; i < p; ++i) diagonal[i] = gram.at(i, i);

  std::vector<SparseVector> all(targets.size());
  const Blocks blocks{length(targets), std::clamp<Index>(gram.batch_size(), 8, 48)};
  parallel_for_with<Workspace>(runtime, blocks.n_blocks(), [&](Index block, Workspace& own) {
    const Index first = blocks.begin(block), count = blocks.end(block) - first;
    own.regressions.resize(blocks.size);
    own.growing.clear();
    for (Index k = 0; k < count; ++k) {
      const Gene target = targets[first + k];
      own.regressions[k].start(diagonal, target,
                               std::min(options.n_candidates, options.earlier_only ? target : p));
      own.growing.push_back(&own.regressions[k]);
    }
    for (Index step = 0; step < options.most_predictors && !own.growing.empty(); ++step) {
      own.grow_all(gram, ratio);
    }
    for (Index k = 0; k < count; ++k) all[first + k] = own.regressions[k].coefficients();
  });
  return all;
}

}  // namespace netsift
