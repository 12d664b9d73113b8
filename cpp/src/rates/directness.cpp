// A pair is direct unless some set of other genes explains it. So its statistic is the weakest that
// any set leaves, as in the PC algorithm. Sets are compared by normal theory, which needs no pass
// over the samples, and the best one is then tested on the samples' influences.

#include "rates/gene_matrix.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kMostCandidates = 24;
// Two rivals are needed only where each lies on a path between the pair. Such a rival goes with
// either gene given the other, by at least this statistic. Any other adds nothing but noise.
constexpr double kOnAPath = 1.5;
constexpr double kExplained = 0.5;  // a statistic that no further rival has to lower
// Chance gives each pair some weak rivals, and one that is nearly all noise would explain anything.
// It counts as not measured, unless its variance is this many standard errors from zero, or it goes
// with one of the two genes beyond chance.
constexpr double kMeasured = 2;

struct Link {
  Gene gene;
  double covariance;
  bool is_clear;  // enough to show that the gene varies
};

struct Rival {
  Gene gene;
  double with_source;
  double with_target;
  double statistic;  // of the pair, given this one alone
};

// The variance that the law of the rates adds to a pair's covariance given these rivals.
double model_variance(const Rates& rates, const std::vector<Gene>& genes, double explained) {
  double noise = 0;
  for (Index g = 2; g < length(genes); ++g) noise = std::max(noise, rates.noise(genes[g]));
  const double error = kModelError * explained * noise / (1 + noise);
  return error * error;
}

class Search {
 public:
  Search(const Rates& rates, const std::vector<std::vector<Link>>& links, const RatePair& pair)
      : rates_(rates),
        links_(links),
        sign_(pair.statistic < 0 ? -1 : 1),
        genes_{pair.source, pair.target} {
    for (const int end : {0, 1}) latent_.set(end, end, rates.covariance(genes_[end], genes_[end]));
    latent_.set(0, 1, pair.covariance);
  }

  // The pair's two genes and then the rivals, with the statistic that they leave.
  std::pair<std::vector<Gene>, double> run() {
    std::pair<std::vector<Gene>, double> best{genes_, statistic(latent_, genes_, sign_)};
    std::vector<Rival> on_paths;
    for (Rival rival : shared_links()) {
      push(rival);
      rival.statistic = statistic(latent_, genes_, sign_);
      if (rival.statistic < best.second) best = {genes_, rival.statistic};
      if (best.second < kExplained) return best;
      if (is_on_a_path()) on_paths.push_back(rival);
      pop();
    }
    std::stable_sort(on_paths.begin(), on_paths.end(),
                     [](const Rival& a, const Rival& b) { return a.statistic < b.statistic; });
    on_paths.resize(std::min(length(on_paths), kMostCandidates));
    for (double last = kInfinity; length(genes_) < kMostRivals + 2 && last >= kExplained;) {
      const double next = push_best(on_paths, last);
      if (next >= last) break;
      last = next;
      if (last < best.second) best = {genes_, last};
    }
    return best;
  }

 private:
  // The likeliest to explain the pair come first.
  std::vector<Rival> shared_links() const {
    std::vector<Rival> rivals;
    const std::vector<Link>&first = links_[genes_[0]], &second = links_[genes_[1]];
    for (auto a = first.begin(), b = second.begin(); a != first.end() && b != second.end();) {
      if (a->gene == b->gene && (a->is_clear || b->is_clear)) {
        rivals.push_back({a->gene, a->covariance, b->covariance, 0});
      }
      a->gene < b->gene ? ++a : ++b;
    }
    std::stable_sort(rivals.begin(), rivals.end(), [&](const Rival& a, const Rival& b) {
      return sign_ * a.with_source * a.with_target > sign_ * b.with_source * b.with_target;
    });
    return rivals;
  }

  double covariance(Gene i, Gene k) const {
    const auto link =
        std::lower_bound(links_[i].begin(), links_[i].end(), k,
                         [](const Link& each, Gene gene) { return each.gene < gene; });
    return link != links_[i].end() && link->gene == k ? link->covariance : rates_.covariance(i, k);
  }

  void push(const Rival& rival) {
    const Index last = length(genes_);
    genes_.push_back(rival.gene);
    latent_.resize(last + 1);
    latent_.set(0, last, rival.with_source);
    latent_.set(1, last, rival.with_target);
    for (Index g = 2; g <= last; ++g) latent_.set(g, last, covariance(rival.gene, genes_[g]));
  }

  void pop() {
    genes_.pop_back();
    latent_.resize(length(genes_));
  }

  // Of the first two genes given the rest, in the direction of `sign`.
  double statistic(const GeneMatrix& latent, const std::vector<Gene>& genes, double sign) const {
    const auto residuals = latent.residuals();
    if (!residuals) return kInfinity;
    const auto& [u, w] = *residuals;
    const double value = latent.between(u, w);
    double first = latent.between(u, u), second = latent.between(w, w), shared = value;
    for (Index g = 0; g < length(genes); ++g) {
      const double noise = rates_.noise(genes[g]);
      first += noise * u[g] * u[g];
      second += noise * w[g] * w[g];
      shared += noise * u[g] * w[g];
    }
    const double sampling =
        (std::abs(first * second) + shared * shared) / static_cast<double>(rates_.data().dof);
    return sign * value /
           std::sqrt(sampling + model_variance(rates_, genes, latent(0, 1) - value) + 1e-30);
  }

  // Of the only rival so far.
  bool is_on_a_path() const {
    for (const int end : {0, 1}) {
      const int order[] = {end, 2, 1 - end};
      GeneMatrix turned(3);
      for (int g = 0; g < 3; ++g) {
        for (int h = 0; h <= g; ++h) turned.set(g, h, latent_(order[g], order[h]));
      }
      const std::vector<Gene> genes{genes_[end], genes_[2], genes_[1 - end]};
      if (statistic(turned, genes, std::copysign(1.0, turned(0, 1))) < kOnAPath) return false;
    }
    return true;
  }

  // Adds the rival that brings the statistic furthest below `lowest`, and returns what is left.
  double push_best(std::vector<Rival>& rivals, double lowest) {
    auto chosen = rivals.end();
    for (auto rival = rivals.begin(); rival != rivals.end(); ++rival) {
      push(*rival);
      if (const double z = statistic(latent_, genes_, sign_); z < lowest) {
        lowest = z;
        chosen = rival;
      }
      pop();
    }
    if (chosen != rivals.end()) {
      push(*chosen);
      rivals.erase(chosen);
    }
    return lowest;
  }

  const Rates& rates_;
  const std::vector<std::vector<Link>>& links_;
  double sign_;
  std::vector<Gene> genes_;
  GeneMatrix latent_{2};
};

// For each gene, those that it is paired with and that can be rivals, in their order.
std::vector<std::vector<Link>> links_of(const Rates& rates, const std::vector<RatePair>& pairs,
                                        Index n_sources) {
  const double chance = statistic_at(0.05 / static_cast<double>(n_sources));
  const auto link = [&](Gene j, const RatePair& pair) {
    return Link{j, pair.covariance, rates.is_measured(j) || std::abs(pair.statistic) > chance};
  };
  std::vector<std::vector<Link>> links(rates.data().n_genes);
  for (const RatePair& pair : pairs) {
    links[pair.target].push_back(link(pair.source, pair));
    if (pair.target < n_sources) links[pair.source].push_back(link(pair.target, pair));
  }
  for (std::vector<Link>& own : links) {
    std::sort(own.begin(), own.end(), [](const Link& a, const Link& b) { return a.gene < b.gene; });
  }
  return links;
}

}  // namespace

bool Rates::is_measured(Gene j) const {
  return noise(j) < std::max(1.0, std::sqrt(static_cast<double>(data_.dof) / 2) / kMeasured - 1);
}

std::vector<DirectPair> test_directness(const Rates& rates, const std::vector<RatePair>& pairs,
                                        Index n_sources, const std::vector<Index>& tested,
                                        double least, double widening, Runtime& runtime) {
  const std::vector<std::vector<Link>> links = links_of(rates, pairs, n_sources);
  std::vector<DirectPair> found(tested.size());
  parallel_for(runtime, length(tested), [&](Index k) {
    const auto [genes, by_theory] = Search(rates, links, pairs[tested[k]]).run();
    found[k] = {by_theory, 0, {genes.begin() + 2, genes.end()}};
  });

  // The samples and the donors can only add to the variance of normal theory.
  std::vector<Index> hopeful;
  GeneLists lists;
  for (Index k = 0; k < length(found); ++k) {
    if (found[k].statistic < least) continue;
    hopeful.push_back(k);
    lists.push_back({pairs[tested[k]].source, pairs[tested[k]].target});
    lists.back().insert(lists.back().end(), found[k].rivals.begin(), found[k].rivals.end());
  }
  std::vector<RateEstimate> left = rates.estimates(lists, false, runtime);
  parallel_for(runtime, length(lists), [&](Index k) {
    const RatePair& pair = pairs[tested[hopeful[k]]];
    left[k].variance *= widening * widening;
    left[k].variance += model_variance(rates, lists[k], pair.covariance - left[k].value);
    found[hopeful[k]].statistic = (pair.statistic < 0 ? -1 : 1) * rates.statistic(left[k]);
    found[hopeful[k]].partial_correlation = rates.partial(lists[k], true);
  });
  return found;
}

}  // namespace netsift
