#include <cmath>

#include "netsift/paired.hpp"
#include "significance/refit.hpp"

namespace netsift {
namespace {

constexpr double kUntested = 2;

// Below 1, so that its Fisher transform is finite.
double partial_size(double r, double a, double b) {
  return std::min(1 - 1e-12, std::abs(partial_correlation_given_one(r, a, b)));
}

// For each edge, its smallest p-value over the triangles in which it is the weakest.
std::vector<double> weakest_p_values(const Sample& sample, const EdgeList& edges,
                                     Runtime& runtime) {
  std::vector<double> correlations;
  std::vector<Index> starts(sample.n_genes() + 1);
  for (const Edge& edge : edges) {
    correlations.push_back(sample.correlation().at(edge.source, edge.target));
    ++starts[edge.source + 1];
  }
  for (Index i = 1; i < length(starts); ++i) starts[i] += starts[i - 1];

  const double freedom = std::max(0.0, static_cast<double>(sample.n_samples()) - 5);
  std::vector<double> p_values(edges.size(), kUntested);
  std::vector<Index> edge_to(sample.n_genes(), -1);  // from the present gene, if within its run
  for (Index i = 0; i < sample.n_genes(); ++i) {
    for (Index e = starts[i]; e < starts[i + 1]; ++e) edge_to[edges[e].target] = e;
    for (Index ij = starts[i]; ij < starts[i + 1]; ++ij) {
      for (Index jk = starts[edges[ij].target]; jk < starts[edges[ij].target + 1]; ++jk) {
        const Index sides[3] = {ij, jk, edge_to[edges[jk].target]};
        if (sides[2] < starts[i]) continue;
        double sizes[3];
        for (int s = 0; s < 3; ++s) {
          sizes[s] = partial_size(correlations[sides[s]], correlations[sides[(s + 1) % 3]],
                                  correlations[sides[(s + 2) % 3]]);
        }
        const double* weakest = std::min_element(sizes, sizes + 3);
        double& p_value = p_values[sides[weakest - sizes]];
        p_value = std::min(p_value, std::erfc(std::sqrt(freedom / 2) * std::atanh(*weakest)));
      }
    }
    runtime.checkpoint();
  }
  return p_values;
}

}  // namespace

std::vector<EdgeList> prune_triangles(const Samples& samples, const PrecisionFit& fit, double level,
                                      Runtime& runtime) {
  std::vector<std::vector<double>> p_values;
  for (Index c = 0; c < length(samples); ++c) {
    p_values.push_back(weakest_p_values(*samples[c], fit.conditions[c].entries, runtime));
  }
  std::vector<EdgeList> networks(samples.size());
  for (Index c = 0; c < length(samples); ++c) {
    const EdgeList edges = fit.conditions[c].partial_correlations();
    for (Index e = 0; e < length(edges); ++e) {
      const Edge& entry = fit.conditions[c].entries[e];
      double p_value = kUntested;
      for (Index d = 0; d < length(samples); ++d) {
        const EdgeList& others = fit.conditions[d].entries;
        const auto same = std::lower_bound(others.begin(), others.end(), entry, ByPair());
        if (same != others.end() && pair_key(*same) == pair_key(entry) &&
            same->weight == entry.weight) {
          p_value = std::min(p_value, p_values[d][same - others.begin()]);
        }
      }
      if (p_value == kUntested || p_value <= level) networks[c].push_back(edges[e]);
    }
  }
  return networks;
}

}  // namespace netsift
