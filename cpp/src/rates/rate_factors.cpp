// A blend of the rates' leading components is a hidden factor if many genes still go with it, once
// each is given the rates of its few best neighbours. The blend is the one that those neighbours
// leave most of, since a component itself mixes factors with the network, whose part must stay.
// Each factor is taken out before the next is sought.

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "linalg/symmetric.hpp"
#include "rates/gene_matrix.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// With too few neighbours, a gene's further regulators show as the evidence grows, and the network
// itself passes for factors. Too many stand in for a factor, above all among few genes.
constexpr Index kFewestNeighbors = 2;
constexpr double kEvidencePerNeighbor = 1000, kGenesPerNeighbor = 50;
// They stand in for a rare type of cell too, but its few cells give a blend heavy tails. A
// hundredth of the cells, 3.5 deviations out, give this excess kurtosis. A network's blends have
// half of it.
constexpr double kKurtosisOfRareTypes = 1.5;
// A hidden cause of fewer genes is left to join them, as a pathway of that size would.
constexpr Index kFewestGenesOfAFactor = 15;
constexpr double kFdr = 0.05;  // among the genes that go with a component
// Among noisy genes, some always seem to be the hub of a broad programme. A component that holds
// the variance of this many genes is a factor even so.
constexpr double kGenesWorthOfAFactor = 20;

// How many samples' evidence a factor may rest on. Taking one out leaves faint traces, which all
// samples would show as further factors. But a factor must show wherever its edges would: loadings
// of l give correlations of l^2, so the evidence grows with the root of the tested samples.
double samples_of_evidence(double n_held, double n_tested) {
  constexpr double kFewest = 2000;  // in which a gene needs a partial correlation of 0.06
  constexpr double kByRoot = 20;    // which goes on from there at 10,000 samples
  // A blend is fitted to the held samples, which about doubles its chi-squares.
  return std::min(n_held, std::max(kFewest, std::min(n_held / 2, kByRoot * std::sqrt(n_tested))));
}

// The genes are scaled so that their scores have unit variance, part of which is noise.
struct Covariances {
  Index size;
  double dof;
  std::vector<double> signal;  // genes x genes
  std::vector<double> noise;

  const double* column(Gene j) const { return &signal[j * size]; }

  std::vector<double> times(const double* weights) const {
    std::vector<double> covariances(size);
    product({signal.data(), size, size}, {weights, size, 1}, covariances.data());
    return covariances;
  }

  double noise_in(const double* weights) const {
    double sum = 0;
    for (Gene j = 0; j < size; ++j) sum += noise[j] * weights[j] * weights[j];
    return sum;
  }

  void take_out(const double* weights) {
    const std::vector<double> along = times(weights);
    const double variance = kernels().dot(along.data(), weights, size);
    for (Gene j = 0; j < size && variance > 0; ++j) {
      kernels().axpy(-along[j] / variance, along.data(), &signal[j * size], size);
    }
  }
};

struct Search {
  Index n_neighbors;
  double evidence;
};

// One gene less its neighbours.
struct Residual {
  std::vector<Gene> genes;
  std::vector<double> weights{1};
  std::vector<double> covariances = {};  // with every gene
  double variance = 1;                   // with the noise
};

// False if the neighbours seem to be copies of each other.
bool refit(const Covariances& all, Residual& residual) {
  // The gene stands twice, as both of a pair.
  const Index count = length(residual.genes);
  GeneMatrix among(count + 1);
  const auto gene = [&](Index g) { return residual.genes[std::max<Index>(g - 1, 0)]; };
  for (Index g = 0; g <= count; ++g) {
    for (Index h = 0; h <= g; ++h) among.set(g, h, all.column(gene(g))[gene(h)]);
  }
  const auto fitted = among.residuals();
  if (!fitted) return false;
  const GeneWeights& weights = (*fitted)[1];
  residual.weights.assign(weights.begin() + 1, weights.begin() + 1 + count);
  residual.variance = std::max(0.0, among.between(weights, weights));
  residual.covariances.assign(all.size, 0);
  for (Index g = 0; g < count; ++g) {
    const double weight = residual.weights[g];
    residual.variance += weight * weight * all.noise[residual.genes[g]];
    kernels().axpy(weight, all.column(residual.genes[g]), residual.covariances.data(), all.size);
  }
  return true;
}

Residual given_neighbors(const Covariances& all, Gene j, Index most) {
  Residual residual{{j}};
  refit(all, residual);
  const double chance = statistic_at(1 / static_cast<double>(all.size));
  while (length(residual.genes) <= most) {
    Gene best = -1;
    // By the correlation of the rates, or a reliable sibling would be preferred to a noisy hub.
    const double least = chance * std::sqrt(residual.variance / all.dof);
    double largest = 0;
    for (Gene i = 0; i < all.size; ++i) {
      const double size =
          (std::abs(residual.covariances[i]) - least) / std::sqrt(1 - all.noise[i] + 1e-9);
      if (size <= largest || i == j) continue;
      largest = size;
      best = i;
    }
    Residual next = residual;
    next.genes.push_back(best);
    if (best < 0 || !refit(all, next)) break;
    residual = std::move(next);
  }
  return residual;
}

// For each gene, the statistic of what its neighbours leave of its covariance with a blend of all.
// The blend is taken without the gene and its neighbours, whose noise it would share.
std::vector<double> statistics_with(const Covariances& all, const std::vector<Residual>& residuals,
                                    const double* blend, double evidence) {
  const std::vector<double> along = all.times(blend);
  const double variance =
      std::max(0.0, kernels().dot(along.data(), blend, all.size)) + all.noise_in(blend);
  std::vector<double> statistics;
  for (const Residual& residual : residuals) {
    const Gene j = residual.genes[0];
    double left = kernels().dot(residual.covariances.data(), blend, all.size), whole = along[j];
    for (const Gene i : residual.genes) {
      left -= residual.covariances[i] * blend[i];
      whole -= all.column(j)[i] * blend[i];
    }
    const double by_model = kModelError * (whole - left);
    const double by_sample = residual.variance * variance / evidence;
    statistics.push_back(
        left * whole > 0 ? left / std::sqrt(by_sample + by_model * by_model + 1e-30) : 0);
  }
  return statistics;
}

// Rotates components of unit variance, so that the last is the one that neighbours explain least.
std::vector<double> by_unexplained(const Covariances& all, const std::vector<Residual>& residuals,
                                   MatrixView components, double evidence) {
  std::vector<double> statistics, products(components.cols * components.cols);
  for (Index k = 0; k < components.cols; ++k) {
    const std::vector<double> own = statistics_with(all, residuals, components.column(k), evidence);
    statistics.insert(statistics.end(), own.begin(), own.end());
  }
  lower_self_product({statistics.data(), all.size, components.cols}, products.data(),
                     components.cols);
  Eigensystem eigen;
  eigen.decompose(products, components.cols);
  std::vector<double> rotated(all.size * components.cols);
  product(components, {eigen.vectors.data(), components.cols, components.cols}, rotated.data());
  return rotated;
}

bool moves_many_genes(const std::vector<double>& statistics) {
  std::vector<double> p_values;
  for (const double z : statistics) p_values.push_back(two_sided_p_value(z) / 2);
  const std::vector<double> rates = benjamini_hochberg(p_values, length(p_values));
  return std::count_if(rates.begin(), rates.end(), [](double q) { return q <= kFdr; }) >=
         kFewestGenesOfAFactor;
}

// Rotates the candidates, and tells whether the last is then a factor.
bool ends_in_a_factor(const Covariances& all, Search search, std::vector<double>& candidates,
                      Runtime& runtime) {
  const Index p = all.size, count = length(candidates) / p;
  std::vector<Residual> residuals(p);
  parallel_for(runtime, p, [&](Index j) {
    residuals[j] = given_neighbors(all, static_cast<Gene>(j), search.n_neighbors);
  });
  candidates = by_unexplained(all, residuals, {candidates.data(), p, count}, search.evidence);
  return moves_many_genes(
      statistics_with(all, residuals, &candidates[(count - 1) * p], search.evidence));
}

// Of a blend of the scores, each over its length.
double excess_kurtosis(SinglesView scores, const std::vector<double>& lengths,
                       const double* blend) {
  std::vector<float> x(scores.rows);
  for (Index j = 0; j < scores.cols; ++j) {
    if (lengths[j] == 0) continue;
    add_multiple(static_cast<float>(blend[j] / lengths[j]), scores.column(j), x.data(),
                 scores.rows);
  }
  double squares = 1e-100, fourths = 0;
  for (const double each : x) squares += each * each, fourths += std::pow(each, 4);
  return static_cast<double>(scores.rows) * fourths / (squares * squares) - 3;
}

}  // namespace

std::vector<double> Rates::factor_weights(Index n_tested, Runtime& runtime) const {
  const Index p = data_.n_genes;
  const auto dof = static_cast<double>(data_.dof);
  Covariances all{p, dof, std::vector<double>(p * p), {}};
  std::vector<double> scales;
  for (Gene j = 0; j < p; ++j) {
    scales.push_back(1 / std::sqrt(1 + std::max(0.0, noises_[j])));
    all.signal[j + j * p] = variances_[j] * scales[j] * scales[j];
    all.noise.push_back(1 - scales[j] * scales[j]);
  }
  for (const RatePair& pair : scan(p, {0, static_cast<Gene>(p)}, 0, p * p, runtime).pairs) {
    all.signal[pair.source + pair.target * p] = all.signal[pair.target + pair.source * p] =
        pair.covariance * scales[pair.source] * scales[pair.target];
  }
  Eigensystem eigen;
  eigen.decompose(all.signal, p);

  // The edge of Marchenko and Pastur's law, which the components of unrelated genes reach.
  const double by_chance = std::pow(1 + std::sqrt(static_cast<double>(p) / all.dof), 2);
  const Index most = std::min(p / 3, data_.dof / 2);  // as for other hidden factors
  std::vector<double> weights, components;
  for (Index k = p - 1; k >= p - most; --k) {
    const double* component = &eigen.vectors[k * p];
    const double noise = all.noise_in(component), variance = eigen.values[k] + noise;
    if (variance <= by_chance) break;
    if (variance - by_chance > kGenesWorthOfAFactor * (1 - noise)) {
      weights.insert(weights.end(), component, component + p);
      all.take_out(component);
      continue;
    }
    for (Gene j = 0; j < p; ++j) components.push_back(component[j] / std::sqrt(variance));
  }

  const double evidence = samples_of_evidence(dof, static_cast<double>(n_tested));
  const Index allowed = std::lround(
      std::min(evidence / kEvidencePerNeighbor, static_cast<double>(p) / kGenesPerNeighbor));
  const Search usual{std::clamp<Index>(allowed, kFewestNeighbors, kMostRivals), evidence};
  const Search rare{kFewestNeighbors, evidence};
  const auto blend = [&] { return components.data() + length(components) - p; };
  const auto ends_in_a_rare_type = [&] {
    return ends_in_a_factor(all, rare, components, runtime) &&
           excess_kurtosis(data_.held.scores, lengths_, blend()) > kKurtosisOfRareTypes;
  };
  while (!components.empty() &&
         (ends_in_a_factor(all, usual, components, runtime) || ends_in_a_rare_type())) {
    weights.insert(weights.end(), blend(), blend() + p);
    all.take_out(blend());
    components.resize(length(components) - p);  // or its own trace would pass for the next factor
  }
  return weights;
}

}  // namespace netsift
