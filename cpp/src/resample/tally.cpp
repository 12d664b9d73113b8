#include "netsift/tally.hpp"

#include <cmath>
#include <iterator>

namespace netsift {
namespace {

// Twice the rank, so that the mean rank of a tie is an integer.
std::vector<std::int64_t> doubled_degree_ranks(const EdgeList& network, Index n_genes) {
  std::vector<std::int64_t> degrees(n_genes);
  for (const Edge& edge : network) {
    ++degrees[edge.source];
    ++degrees[edge.target];
  }
  std::vector<std::int64_t> by_degree(*std::max_element(degrees.begin(), degrees.end()) + 1);
  for (const std::int64_t degree : degrees) ++by_degree[degree];
  std::int64_t n_ahead = 0;
  for (auto entry = by_degree.rbegin(); entry != by_degree.rend(); ++entry) {
    const std::int64_t n_tied = *entry;
    *entry = 2 * n_ahead + n_tied + 1;
    n_ahead += n_tied;
  }
  for (std::int64_t& entry : degrees) entry = by_degree[entry];
  return degrees;
}

std::int64_t to_fixed_point(double weight) {
  constexpr double kLargest = 0x1p12;  // leaves room to add up two million resamples
  return std::llround(std::clamp(weight, -kLargest, kLargest) / EdgeCount::kWeightUnit);
}

}  // namespace

StepTally::StepTally(Index n_genes)
    : mutex_(std::make_unique<std::mutex>()),
      doubled_rank_sums_(n_genes),
      doubled_rank_squares_(n_genes) {}

void StepTally::add(const EdgeList& network, const Convergence& convergence) {
  const auto ranks = doubled_degree_ranks(network, length(doubled_rank_sums_));

  const std::lock_guard<std::mutex> lock(*mutex_);
  ++n_networks_;
  n_unconverged_ += !convergence.converged;
  convergence_.merge(convergence);
  for (Index gene = 0; gene < length(ranks); ++gene) {
    doubled_rank_sums_[gene] += ranks[gene];
    doubled_rank_squares_[gene] += ranks[gene] * ranks[gene];
  }

  merged_.clear();
  auto known = edges_.begin();
  for (const Edge& edge : network) {
    while (known != edges_.end() && ByPair()(*known, edge)) merged_.push_back(*known++);
    const bool seen = known != edges_.end() && pair_key(*known) == pair_key(edge);
    EdgeCount count = seen ? *known++ : EdgeCount{edge.source, edge.target, 0, 0};
    ++count.times;
    count.weight_sum += to_fixed_point(edge.weight);
    merged_.push_back(count);
  }
  merged_.insert(merged_.end(), known, edges_.end());
  edges_.swap(merged_);
}

std::vector<double> StepTally::mean_ranks() const {
  std::vector<double> means;
  for (const std::int64_t sum : doubled_rank_sums_) {
    means.push_back(static_cast<double>(sum) / static_cast<double>(2 * n_networks_));
  }
  return means;
}

std::vector<double> StepTally::rank_deviations() const {
  std::vector<double> deviations;
  for (const double mean : mean_ranks()) {
    const auto squares = static_cast<double>(doubled_rank_squares_[deviations.size()]);
    const double variance = squares / static_cast<double>(4 * n_networks_) - mean * mean;
    deviations.push_back(std::sqrt(std::max(0.0, variance)));
  }
  return deviations;
}

Tally::Tally(Index n_genes, Index n_steps, Index conditions, Index n_resamples)
    : n_conditions(conditions), union_sizes(n_resamples) {
  for (Index part = 0; part < n_steps * n_conditions; ++part) parts.emplace_back(n_genes);
}

void ResampleRecorder::record(Index step, Index condition, const EdgeList& network,
                              const Convergence& convergence) {
  tally_.at(step, condition).add(network, convergence);
  const EdgeList before = std::move(seen_[condition]);
  EdgeList& seen = seen_[condition] = {};
  seen.reserve(before.size() + network.size());
  std::set_union(before.begin(), before.end(), network.begin(), network.end(),
                 std::back_inserter(seen), ByPair());
  tally_.union_sizes[resample_] += length(seen) - length(before);
}

}  // namespace netsift
