// A leading component of the rates is a hidden factor if many genes still go with it, once each is
// given the rates of its few best neighbours. The components are tried from the largest down, and
// each that passes is taken out before the next.

#include "linalg/kernels.hpp"
#include "linalg/symmetric.hpp"
#include "rates/gene_matrix.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kNeighbors = 2;
// A hidden cause of fewer genes is left to join them, as a pathway of that size would.
constexpr Index kFewestGenesOfAFactor = 15;
constexpr double kFdr = 0.05;        // among the genes that go with a component
constexpr double kModelError = 0.1;  // as in the test of directness
// Taking a factor out leaves faint traces, which enough samples would show as further factors. So
// the evidence is that of at most this many, in which a gene needs a partial correlation of 0.06.
constexpr double kMostSamples = 2000;
// Among noisy genes, some always seem to be the hub of a broad programme. A component that holds
// the variance of this many genes is a factor even so.
constexpr double kGenesWorthOfAFactor = 20;
constexpr Index kMostFailures = 10;  // in a row; the later components are smaller still

// The genes are scaled so that their scores have unit variance, part of which is noise.
struct Covariances {
  Index size;
  double dof;
  std::vector<double> signal;  // genes x genes
  std::vector<double> noise;

  const double* column(Gene j) const { return &signal[j * size]; }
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

Residual given_neighbors(const Covariances& all, Gene j) {
  Residual residual{{j}};
  refit(all, residual);
  const double chance = statistic_at(1 / static_cast<double>(all.size));
  while (length(residual.genes) <= kNeighbors) {
    Gene best = -1;
    double largest = chance * std::sqrt(residual.variance / all.dof);
    for (Gene i = 0; i < all.size; ++i) {
      if (std::abs(residual.covariances[i]) <= largest || i == j) continue;
      largest = std::abs(residual.covariances[best = i]);
    }
    Residual next = residual;
    next.genes.push_back(best);
    if (best < 0 || !refit(all, next)) break;
    residual = std::move(next);
  }
  return residual;
}

// The component is computed without the gene and its neighbours, whose noise it would share.
double p_value_with(const Covariances& all, const Residual& residual, const double* component,
                    double eigenvalue, double noise) {
  const Gene j = residual.genes[0];
  double left = kernels().dot(residual.covariances.data(), component, all.size);
  double whole = kernels().dot(all.column(j), component, all.size);
  for (const Gene i : residual.genes) {
    left -= residual.covariances[i] * component[i];
    whole -= all.column(j)[i] * component[i];
  }
  const double by_model = kModelError * (whole - left);
  const double by_sample =
      residual.variance * (eigenvalue + noise) / std::min(all.dof, kMostSamples);
  const double p_value =
      two_sided_p_value(left / std::sqrt(by_sample + by_model * by_model + 1e-30));
  return left * whole > 0 ? p_value / 2 : 1;
}

}  // namespace

std::vector<double> Rates::factor_weights(Runtime& runtime) const {
  const Index p = data_.n_genes;
  Covariances all{p, static_cast<double>(data_.dof), std::vector<double>(p * p), {}};
  std::vector<double> scales;
  for (Gene j = 0; j < p; ++j) {
    scales.push_back(1 / std::sqrt(1 + std::max(0.0, noises_[j])));
    all.signal[j + j * p] = variances_[j] * scales[j] * scales[j];
    all.noise.push_back(1 - scales[j] * scales[j]);
  }
  for (const RatePair& pair : scan_samples(p, {0, static_cast<Gene>(p)}, 0, p * p, runtime).pairs) {
    all.signal[pair.source + pair.target * p] = all.signal[pair.target + pair.source * p] =
        pair.covariance * scales[pair.source] * scales[pair.target];
  }
  Eigensystem eigen;
  eigen.decompose(all.signal, p);

  // The edge of Marchenko and Pastur's law, which the components of unrelated genes reach.
  const double by_chance = std::pow(1 + std::sqrt(static_cast<double>(p) / all.dof), 2);
  std::vector<double> weights, p_values(p);
  std::vector<Residual> residuals;
  const Index most = std::min(p / 3, data_.dof / 2);  // as for other hidden factors
  for (Index k = p - 1, n_failures = 0; k >= p - most && n_failures < kMostFailures; --k) {
    if (n_failures == 0) {
      residuals.resize(p);
      parallel_for(runtime, p,
                   [&](Index j) { residuals[j] = given_neighbors(all, static_cast<Gene>(j)); });
    }
    const double *component = &eigen.vectors[k * p], eigenvalue = std::max(0.0, eigen.values[k]);
    double noise = 0;
    for (Gene j = 0; j < p; ++j) noise += all.noise[j] * component[j] * component[j];
    const double excess = eigenvalue + noise - by_chance;
    if (excess <= 0) break;
    for (Gene j = 0; j < p; ++j) {
      p_values[j] = p_value_with(all, residuals[j], component, eigenvalue, noise);
    }
    const std::vector<double> rates = benjamini_hochberg(p_values, p);
    const Index n_genes =
        std::count_if(rates.begin(), rates.end(), [](double q) { return q <= kFdr; });
    const bool is_broad = excess > kGenesWorthOfAFactor * (1 - noise);
    n_failures = is_broad || n_genes >= kFewestGenesOfAFactor ? 0 : n_failures + 1;
    if (n_failures > 0) continue;
    weights.insert(weights.end(), component, component + p);
    for (Gene j = 0; j < p; ++j) {
      kernels().axpy(-eigenvalue * component[j], component, &all.signal[j * p], p);
    }
  }
  return weights;
}

}  // namespace netsift
