// A blend of the rates' leading components is a hidden factor if many genes still go with it, once
// each is given the rates of its few best neighbours. The blend is the one that those neighbours
// leave most of, since a component itself mixes factors with the network, whose part must stay.
// Each factor is taken out before the next is sought.

#include "linalg/cholesky.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/symmetric.hpp"
#include "rates/gene_matrix.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// Further neighbours would stand in for a factor. But each stand-in explains a little less than the
// last, whereas a gene's own regulators come to an end: the last is this many times as strong as
// any gene that is left.
constexpr Index kFreeNeighbors = 2;
constexpr double kClearEnd = 2;
// A hidden cause of fewer genes is left to join them, as a pathway of that size would.
constexpr Index kFewestGenesOfAFactor = 15;
constexpr double kFdr = 0.05;       // among the genes that go with a component
constexpr double kHalfCounted = 2;  // the statistic at which a gene has half its weight in a factor
// Among noisy genes, some always seem to be the hub of a broad programme. A component that holds
// the variance of this many genes is a factor even so, unless only regulators may be its hub.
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
  std::vector<bool> may_explain;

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

// One gene less its neighbours.
struct Residual {
  std::vector<Gene> genes;
  std::vector<double> weights{1};
  std::vector<double> covariances = {};  // with every gene
  double variance = 1;                   // with the noise
  std::vector<Gene> followers = {};      // which have this gene as a neighbour, and are none of its
};

// The gene stands twice, as both of a pair.
GeneMatrix covariances_among(const Covariances& all, const std::vector<Gene>& genes) {
  GeneMatrix among(length(genes) + 1);
  const auto gene = [&](Index g) { return genes[std::max<Index>(g - 1, 0)]; };
  for (Index g = 0; g < among.size(); ++g) {
    for (Index h = 0; h <= g; ++h) among.set(g, h, all.column(gene(g))[gene(h)]);
  }
  return among;
}

// False if the neighbours seem to be copies of each other.
bool refit(const Covariances& all, Residual& residual) {
  const Index count = length(residual.genes);
  const GeneMatrix among = covariances_among(all, residual.genes);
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
  Residual kept = residual;
  const double chance = statistic_at(1 / static_cast<double>(all.size));
  for (double last = 0;;) {
    Gene best = -1;
    // By the correlation of the rates, or a reliable sibling would be preferred to a noisy hub.
    const double least = chance * std::sqrt(residual.variance / all.dof);
    double largest = 0, rest = 0;
    for (Gene i = 0; i < all.size; ++i) {
      if (i == j || !all.may_explain[i]) continue;
      const double covariance = std::abs(residual.covariances[i]);
      const double size = (covariance - least) / std::sqrt(1 - all.noise[i] + 1e-9);
      rest = std::max(rest, covariance);
      if (size > largest) largest = size, best = i;
    }
    const Index count = length(residual.genes) - 1;
    if (count <= kFreeNeighbors || last > kClearEnd * rest) kept = residual;
    if (best < 0 || count == kMostRivals) return kept;
    last = std::abs(residual.covariances[best]);
    residual.genes.push_back(best);
    if (!refit(all, residual)) return kept;
  }
}

std::vector<Residual> residuals_of_all(const Covariances& all, Runtime& runtime) {
  std::vector<Residual> residuals(all.size);
  parallel_for(runtime, all.size,
               [&](Index j) { residuals[j] = given_neighbors(all, static_cast<Gene>(j)); });
  for (Gene j = 0; j < all.size; ++j) {
    for (const Gene i : residuals[j].genes) {
      const std::vector<Gene>& own = residuals[i].genes;
      if (std::find(own.begin(), own.end(), j) == own.end()) residuals[i].followers.push_back(j);
    }
  }
  return residuals;
}

// The law of the rates leaves each noisy neighbour's variance in doubt. That moves what they
// explain of the gene's covariance with a blend by the product of the two slopes on the neighbour.
double model_error(const Covariances& all, const Residual& residual, const double* blend,
                   const std::vector<double>& along) {
  const std::vector<Gene>& genes = residual.genes;
  GeneMatrix among = covariances_among(all, genes);
  for (Index g = 1; g < length(genes); ++g) {  // the blend takes the gene's first place
    double covariance = along[genes[g]];
    for (const Gene i : genes) covariance -= all.column(genes[g])[i] * blend[i];
    among.set(0, g + 1, covariance);
  }
  const GeneWeights slopes = among.residuals().value()[0];
  double sum = 0;
  for (Index g = 1; g < length(genes); ++g) {
    sum +=
        std::abs(slopes[g + 1] * residual.weights[g]) * among(g + 1, g + 1) * all.noise[genes[g]];
  }
  return kModelError * sum;
}

// A gene's covariance with a blend of all, what its neighbours leave of that, and two variances.
struct Loading {
  double whole, left, by_sample, by_model;

  double statistic() const { return left * whole > 0 ? left / std::sqrt(by_sample + by_model) : 0; }
};

// The blend is taken without the gene and its neighbours, whose noise it would share. It is without
// its followers too, or every hub would go with it.
std::vector<Loading> loadings_on(const Covariances& all, const std::vector<Residual>& residuals,
                                 const double* blend, double evidence) {
  const std::vector<double> along = all.times(blend);
  const double variance =
      std::max(0.0, kernels().dot(along.data(), blend, all.size)) + all.noise_in(blend);
  std::vector<Loading> loadings;
  for (const Residual& residual : residuals) {
    const Gene j = residual.genes[0];
    double left = kernels().dot(residual.covariances.data(), blend, all.size), whole = along[j];
    for (const std::vector<Gene>* genes : {&residual.genes, &residual.followers}) {
      for (const Gene i : *genes) {
        left -= residual.covariances[i] * blend[i];
        whole -= all.column(j)[i] * blend[i];
      }
    }
    const double error = model_error(all, residual, blend, along);
    loadings.push_back(
        {whole, left, residual.variance * variance / evidence + 1e-30, error * error});
  }
  return loadings;
}

// Rotates components of unit variance, so that the last is the leading direction of `rows`.
std::vector<double> rotated(MatrixView components, MatrixView rows) {
  std::vector<double> products(rows.cols * rows.cols), turned(components.rows * rows.cols);
  lower_self_product(rows, products.data(), rows.cols);
  Eigensystem eigen;
  eigen.decompose(products, rows.cols);
  product(components, {eigen.vectors.data(), rows.cols, rows.cols}, turned.data());
  return turned;
}

// The last becomes the blend that neighbours explain least. A gene weighs the same in all.
std::vector<double> by_unexplained(const Covariances& all, const std::vector<Residual>& residuals,
                                   MatrixView components, double evidence) {
  const Index p = all.size, count = components.cols;
  std::vector<double> statistics, variances(p);
  for (Index k = 0; k < count; ++k) {
    const std::vector<Loading> own = loadings_on(all, residuals, components.column(k), evidence);
    for (Gene j = 0; j < p; ++j) {
      statistics.push_back(own[j].left);
      variances[j] += own[j].by_sample / static_cast<double>(count) + own[j].by_model;
    }
  }
  for (Index k = 0; k < length(statistics); ++k) statistics[k] /= std::sqrt(variances[k % p]);
  return rotated(components, {statistics.data(), p, count});
}

// That blend shows a factor best, but measures it poorly: it is the factor less its stand-ins' own
// parts. So the last becomes the blend closest to the loadings of the genes that go with it.
std::vector<double> by_loadings(MatrixView components, const std::vector<Loading>& loadings) {
  const Index count = components.cols;
  std::vector<double> products(count * count), shares(count);
  cross_product(components, components, products.data(), count);
  for (Gene j = 0; j < components.rows; ++j) {
    const double square = std::pow(loadings[j].statistic(), 2);
    const double loading = loadings[j].whole * square / (square + kHalfCounted * kHalfCounted);
    for (Index k = 0; k < count; ++k) shares[k] += components(j, k) * loading;
  }
  UpdatableCholesky factor;
  factor.assign(products.data(), count);
  factor.solve_lower(shares.data());
  factor.solve_upper(shares.data());
  return rotated(components, {shares.data(), 1, count});
}

bool moves_many_genes(const std::vector<Loading>& loadings) {
  std::vector<double> p_values;
  for (const Loading& each : loadings) p_values.push_back(two_sided_p_value(each.statistic()) / 2);
  const std::vector<double> rates = benjamini_hochberg(p_values, length(p_values));
  return std::count_if(rates.begin(), rates.end(), [](double q) { return q <= kFdr; }) >=
         kFewestGenesOfAFactor;
}

}  // namespace

std::vector<double> Rates::factor_weights(double n_tested, const std::vector<bool>& may_explain,
                                          Runtime& runtime) const {
  const Index p = data_.n_genes;
  const auto dof = static_cast<double>(data_.dof);
  Covariances all{p, dof, std::vector<double>(p * p), {}, may_explain};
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
  const bool has_regulators = std::count(may_explain.begin(), may_explain.end(), false) > 0;
  std::vector<double> weights, components;
  for (Index k = p - 1; k >= p - most; --k) {
    const double* component = &eigen.vectors[k * p];
    const double noise = all.noise_in(component), variance = eigen.values[k] + noise;
    if (variance <= by_chance) break;
    if (!has_regulators && variance - by_chance > kGenesWorthOfAFactor * (1 - noise)) {
      weights.insert(weights.end(), component, component + p);
      all.take_out(component);
      continue;
    }
    for (Gene j = 0; j < p; ++j) components.push_back(component[j] / std::sqrt(variance));
  }

  const double evidence = samples_of_evidence(dof, n_tested);
  for (Index count = length(components) / p; count > 0; --count) {
    const std::vector<Residual> residuals = residuals_of_all(all, runtime);
    // Earlier factors leave the candidates, or their own traces would pass for the next one.
    components = by_unexplained(all, residuals, {components.data(), p, count}, evidence);
    const Index last = (count - 1) * p;
    const std::vector<Loading> loadings = loadings_on(all, residuals, &components[last], evidence);
    if (!moves_many_genes(loadings)) break;
    components = by_loadings({components.data(), p, count}, loadings);
    const double* blend = &components[last];
    weights.insert(weights.end(), blend, blend + p);
    all.take_out(blend);
  }
  return weights;
}

}  // namespace netsift
