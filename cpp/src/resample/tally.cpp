#include "netsift/tally.hpp"

#include <cmath>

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

Totals::Totals(const EdgeList& network, const Convergence& its_convergence, Index n_genes)
    : n_networks(1),
      n_unconverged(!its_convergence.converged),
      convergence(its_convergence),
      doubled_rank_sums(doubled_degree_ranks(network, n_genes)),
      doubled_rank_squares(doubled_rank_sums) {
  for (std::int64_t& rank : doubled_rank_squares) rank *= rank;
  edges.reserve(network.size());
  for (const Edge& edge : network) {
    edges.push_back({edge.source, edge.target, 1, to_fixed_point(edge.weight)});
  }
}

void Totals::add(const Totals& other) {
  n_networks += other.n_networks;
  n_unconverged += other.n_unconverged;
  convergence.merge(other.convergence);
  doubled_rank_sums.resize(other.doubled_rank_sums.size());
  doubled_rank_squares.resize(other.doubled_rank_sums.size());
  for (Index gene = 0; gene < length(doubled_rank_sums); ++gene) {
    doubled_rank_sums[gene] += other.doubled_rank_sums[gene];
    doubled_rank_squares[gene] += other.doubled_rank_squares[gene];
  }

  // Known edges are updated where they stand, and the new ones then merged in from the back.
  std::vector<EdgeCount> fresh;
  auto known = edges.begin();
  for (const EdgeCount& edge : other.edges) {
    while (known != edges.end() && ByPair()(*known, edge)) ++known;
    if (known == edges.end() || pair_key(*known) != pair_key(edge)) {
      fresh.push_back(edge);
    } else {
      known->times += edge.times;
      known->weight_sum += edge.weight_sum;
    }
  }
  Index old = length(edges);
  edges.resize(edges.size() + fresh.size());
  for (Index next = length(fresh); next > 0; --next) {
    for (; old > 0 && ByPair()(fresh[next - 1], edges[old - 1]); --old) {
      edges[old + next - 1] = edges[old - 1];
    }
    edges[old + next - 1] = fresh[next - 1];
  }
}

std::vector<double> Totals::mean_ranks() const {
  std::vector<double> means;
  for (const std::int64_t sum : doubled_rank_sums) {
    means.push_back(static_cast<double>(sum) / static_cast<double>(2 * n_networks));
  }
  return means;
}

std::vector<double> Totals::rank_deviations() const {
  std::vector<double> deviations;
  for (const double mean : mean_ranks()) {
    const auto squares = static_cast<double>(doubled_rank_squares[deviations.size()]);
    const double variance = squares / static_cast<double>(4 * n_networks) - mean * mean;
    deviations.push_back(std::sqrt(std::max(0.0, variance)));
  }
  return deviations;
}

Tally::Tally(Index n_steps, Index conditions)
    : n_conditions(conditions), parts(n_steps * conditions), mutexes_(parts.size()) {}

void Tally::add(Index step, Index condition, const Totals& totals) {
  const std::lock_guard<std::mutex> lock(mutexes_.at(step * n_conditions + condition));
  at(step, condition).add(totals);
}

void ResampleRecorder::record(Index step, Index condition, const EdgeList& network,
                              const Convergence& convergence) {
  const Totals totals(network, convergence, n_genes_);
  if (!pooled_) tally_.add(step, condition, totals);
  own_[condition].add(totals);
}

Index ResampleRecorder::finish() {
  Index union_size = 0;
  for (Index condition = 0; condition < length(own_); ++condition) {
    Totals& own = own_[condition];
    union_size += length(own.edges);
    own.n_unconverged = own.n_unconverged > 0;  // it counts resamples
    if (pooled_) tally_.add(0, condition, own);
  }
  return union_size;
}

}  // namespace netsift
