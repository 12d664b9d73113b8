#include "netsift/gaps.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "netsift/factors.hpp"
#include "netsift/forward_selection.hpp"
#include "netsift/random.hpp"
#include "netsift/significance.hpp"

namespace netsift {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Each sweep leaves of the last one's error about the share of the information that is missing.
// Rounds of sweeps with a new model go on until that share, to the power of the sweeps, is small.
constexpr int kSweepsPerRound = 4;
constexpr int kMostRounds = 3;
constexpr double kErrorLeft = 1e-4;
constexpr Index kMostNeighbors = 8;
constexpr double kNeighborFdr = 0.05;
constexpr double kRidge = 1e-8;  // for neighbours that are copies of each other

double normal(RandomStream& stream) {
  const double radius = std::sqrt(-2 * std::log1p(-unit_interval(stream.next())));
  return radius * std::cos(2 * std::acos(-1.0) * unit_interval(stream.next()));
}

// By rejection: from an exponential distribution where the limit is in the tail (Robert 1995).
double normal_below(double limit, RandomStream& stream) {
  const double rate = (std::sqrt(limit * limit + 4) - limit) / 2;
  for (;;) {
    if (limit > 0) {
      if (const double draw = normal(stream); draw < limit) return draw;
      continue;
    }
    const double draw = limit + std::log1p(-unit_interval(stream.next())) / rate;
    if (unit_interval(stream.next()) < std::exp(-std::pow(draw + rate, 2) / 2)) return draw;
  }
}

struct GappyGene {
  Gene gene;
  std::vector<Index> rows;
  double share;  // of its samples that are gaps
  double limit;  // the normal quantile of that
};

class Sampler {
 public:
  Sampler(MatrixView table, Index lost_dof, Runtime& runtime)
      : table_(table),
        n_(table.rows),
        lost_dof_(lost_dof),
        z_(table.rows, table.cols),
        runtime_(runtime) {
    for (Gene j = 0; j < table.cols; ++j) start_gene(table, j);
  }

  // Of the pairs of values, in the genes with gaps on average.
  double missing_information() const {
    double sum = 0;
    for (const GappyGene& each : gappy_) sum += each.share;
    return 1 - std::pow(1 - sum / static_cast<double>(std::max<size_t>(gappy_.size(), 1)), 2);
  }

  void fit_model() {
    const MatrixView table{z_.data(), n_, z_.cols()};
    const HiddenFactors found = find_hidden_factors(table, lost_dof_, runtime_);
    factors_ = Eigen::Map<const MatrixXd>(found.scores.data(), n_, found.count);
    remainder_.resize(n_, z_.cols());
    shrink_factors(table, {factors_.data(), n_, found.count}, std::vector<double>(found.count),
                   remainder_.data());
    remainder_.rowwise() -= remainder_.colwise().mean().eval();
    dof_ = n_ - 1 - lost_dof_ - found.count;
    choose_neighbors();
  }

  void sweep() {
    double covariance = 0, expected = 0;
    for (const GappyGene& each : gappy_) {
      const auto [prediction, noise] = predict(each.gene);
      auto own = z_.col(each.gene);
      const double mean = own.mean();
      const double spread = std::sqrt((own.array() - mean).square().mean());
      // Standardised, a prediction of variance v has the covariance -censoring v density(limit)
      // with being a gap. The estimate weighs the genes by their precision.
      const double density =
          std::exp(-each.limit * each.limit / 2) / std::sqrt(2 * std::acos(-1.0));
      const double weight = density / (each.share * (1 - each.share));
      expected += weight * density * prediction.squaredNorm() / (spread * spread);
      for (const Index row : each.rows) {
        covariance += weight * prediction[row] / spread;
        own[row] = mean + spread * draw(prediction[row] / spread, noise / spread, each.limit);
      }
      const VectorXd centred = own.array() - own.mean();
      remainder_.col(each.gene) = centred - factors_ * (factors_.transpose() * centred);
    }
    censoring_ = expected > 0 ? std::clamp(-covariance / expected, -1.0, 1.0) : 0;
    runtime_.checkpoint();
  }

  FilledTable result() const {
    FilledTable filled{{table_.data, table_.data + z_.size()}, censoring_};
    for (Index k = 0; k < z_.size(); ++k) {
      double& value = filled.values[k];
      if (std::isnan(value)) value = centres_[k / n_] + scales_[k / n_] * z_.data()[k];
    }
    return filled;
  }

 private:
  // Each gene is scaled to a range of 1, and its gaps start as copies of its other values.
  void start_gene(MatrixView table, Gene j) {
    std::vector<Index> gaps;
    std::vector<double> known;
    for (Index row = 0; row < n_; ++row) {
      std::isnan(table(row, j)) ? gaps.push_back(row) : known.push_back(table(row, j));
    }
    const auto [low, high] = std::minmax_element(known.begin(), known.end());
    centres_.push_back(*low);
    scales_.push_back(*high - *low);
    if (*high == *low) {
      z_.col(j).setZero();
      return;
    }
    for (Index row = 0; row < n_; ++row) {
      const double value = table(row, j);
      z_(row, j) = ((std::isnan(value) ? known[stream_.below(known.size())] : value) - *low) /
                   (*high - *low);
    }
    if (gaps.empty()) return;
    const double share = static_cast<double>(gaps.size()) / static_cast<double>(n_);
    const double limit = std::copysign(statistic_at(2 * std::min(share, 1 - share)), share - 0.5);
    gappy_.push_back({j, std::move(gaps), share, limit});
  }

  // A chance neighbour would confirm itself through the draws, so only measured pairs count as
  // evidence. Each choice is made mutual, since a hub's last neighbours add little one by one.
  void choose_neighbors() {
    Sample sample;
    sample.assign({remainder_.data(), n_, z_.cols()}, runtime_);
    std::vector<Gene> genes(z_.cols());
    std::iota(genes.begin(), genes.end(), 0);
    const auto n_measured =
        static_cast<Index>((1 - missing_information()) * static_cast<double>(dof_ + 1));
    const Index most = dof_ / 4;
    const ForwardOptions options{std::max<Index>(2, n_measured), std::min(kMostNeighbors, most)};
    const std::vector<std::vector<Gene>> chosen = evident(
        select_forward(sample.correlation(), genes, options, runtime_), sample.correlation());
    neighbors_ = chosen;
    for (const Gene j : genes) {
      for (const Gene i : chosen[j]) {
        std::vector<Gene>& others = neighbors_[i];
        const bool is_new = std::find(others.begin(), others.end(), j) == others.end();
        if (is_new && length(others) < most) others.push_back(j);
      }
    }
  }

  // The criterion lets a chance pair into most tables, where it would be the only edge. So the
  // choices must also pass an FDR, each on the samples in which both its genes were measured.
  std::vector<std::vector<Gene>> evident(const std::vector<SparseVector>& chosen,
                                         const GramSource& gram) const {
    const Index p = z_.cols();
    std::vector<double> p_values;
    for (Gene j = 0; j < p; ++j) {
      std::vector<Gene> genes = chosen[j].index;
      genes.push_back(j);
      const Index last = length(genes) - 1;
      MatrixXd block(last + 1, last + 1);
      for (Index k = 0; k <= last; ++k) gram.gather(genes[k], genes.data(), last + 1, &block(0, k));
      block.diagonal() *= 1 + kRidge;
      const MatrixXd factor = block.llt().matrixL();
      double left = block(last, last);
      for (Index k = 0; k < last; ++k) {
        const double explained = factor(last, k) * factor(last, k);
        const Index dof = dof_ * n_measured_in_both(genes[k], j) / n_ - k - 1;
        p_values.push_back(
            two_sided_p_value(std::sqrt(correlation_chi_square(explained / left, dof))));
        left -= explained;
      }
    }
    const std::vector<double> rates = benjamini_hochberg(p_values, p * (p - 1));
    std::vector<std::vector<Gene>> kept(p);
    auto rate = rates.begin();
    for (Gene j = 0; j < p; ++j) {
      for (const Gene i : chosen[j].index) {
        if (*rate++ <= kNeighborFdr) kept[j].push_back(i);
      }
    }
    return kept;
  }

  Index n_measured_in_both(Gene i, Gene j) const {
    Index count = 0;
    for (Index row = 0; row < n_; ++row) count += !std::isnan(table_(row, i) + table_(row, j));
    return count;
  }

  // The gene's fitted values about its mean, and the standard deviation about those.
  std::pair<VectorXd, double> predict(Gene j) const {
    const MatrixXd predictors = remainder_(Eigen::all, neighbors_[j]);
    MatrixXd gram = predictors.transpose() * predictors;
    gram.diagonal() *= 1 + kRidge;
    const VectorXd slopes = gram.llt().solve(predictors.transpose() * remainder_.col(j));
    const VectorXd residual = remainder_.col(j) - predictors * slopes;
    const auto dof = static_cast<double>(std::max<Index>(1, dof_ - predictors.cols()));
    return {z_.col(j).array() - z_.col(j).mean() - residual.array(),
            residual.norm() / std::sqrt(dof)};
  }

  // First the variable that decides on gaps, below the limit, and then the value given that.
  double draw(double mean, double noise, double limit) {
    const double covariance = censoring_ * noise * noise;
    const double spread = std::sqrt(censoring_ * covariance + 1 - censoring_ * censoring_ + kRidge);
    const double deciding = normal_below((limit - censoring_ * mean) / spread, stream_);
    const double slope = covariance / spread;
    return mean + slope * deciding +
           std::sqrt(std::max(0.0, noise * noise - slope * slope)) * normal(stream_);
  }

  MatrixView table_;
  Index n_;
  Index lost_dof_;
  Index dof_ = 0;
  MatrixXd z_;
  Runtime& runtime_;
  RandomStream stream_{0, 0};
  std::vector<double> centres_, scales_;
  std::vector<GappyGene> gappy_;
  MatrixXd factors_;    // orthonormal scores
  MatrixXd remainder_;  // of the centred genes, given those
  std::vector<std::vector<Gene>> neighbors_;
  double censoring_ = 0;
};

}  // namespace

FilledTable draw_gaps(MatrixView table, Index lost_dof, Runtime& runtime) {
  Sampler sampler(table, lost_dof, runtime);
  double error = 1;
  for (int round = 0; round < kMostRounds && error > kErrorLeft; ++round) {
    sampler.fit_model();
    for (int sweep = 0; sweep < kSweepsPerRound; ++sweep) sampler.sweep();
    error *= std::pow(sampler.missing_information(), kSweepsPerRound);
  }
  return sampler.result();
}

}  // namespace netsift
