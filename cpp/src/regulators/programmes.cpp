#include "netsift/programmes.hpp"

#include <cmath>

#include "linalg/correlations.hpp"
#include "linalg/dense.hpp"
#include "linalg/symmetric.hpp"
#include "netsift/factors.hpp"
#include "netsift/pair_products.hpp"
#include "netsift/sample.hpp"

namespace netsift {
namespace {

// These three bound the time.
constexpr Index kMostGenes = 1500, kMostRegulators = 500, kMostComponents = 256;
constexpr Index kCapped = 6;  // the component to whose variance the stronger ones are cut
// At this weight the profiles decide, and the lasso's scores of 1 to 5 order those that are alike.
constexpr double kFullWeight = 32;
constexpr double kLeastWeight = 0.01;

// From the products of the samples or of the genes, whichever are fewer.
Programmes leading_components(MatrixView z, Runtime& runtime) {
  const Index n = z.rows, p = z.cols, size = std::min(n, p);
  std::vector<double> products(size * size);
  if (n <= p) {
    outer_product(z, products.data());
  } else {
    const std::vector<float> singles = self_product(z, runtime);
    products.assign(singles.begin(), singles.end());
  }
  Eigensystem eigen;
  eigen.decompose(products, size);
  Programmes found;
  std::vector<double> vectors;
  for (Index k = size - 1; k >= std::max<Index>(0, size - kMostComponents); --k) {
    if (!(eigen.values[k] > 1e-4)) break;
    found.variances.push_back(eigen.values[k]);
    const double scale = n <= p ? 1 : 1 / std::sqrt(eigen.values[k]);
    for (Index j = 0; j < size; ++j) vectors.push_back(scale * eigen.vectors[j + k * size]);
  }
  const Index count = length(found.variances);
  found.scores = vectors;
  found.scores.resize(n * count);
  if (n > p && count) product(z, {vectors.data(), p, count}, found.scores.data());
  found.chance = std::pow(1 + std::sqrt(static_cast<double>(p) / static_cast<double>(n)), 2);
  return found;
}

// Profiles count in full where the programmes predict a regulator as well as any gene does, and
// nothing beyond chance is left once they are out. What is left is better judged by the lasso.
double weight_of(const Programmes& found, MatrixView z, const std::vector<Gene>& regulators) {
  const Index n = z.rows, p = z.cols, n_regulators = length(regulators);
  const Index count = std::count_if(found.variances.begin(), found.variances.end(),
                                    [&](double variance) { return variance > found.chance; });
  if (count == 0 || n_regulators == 0) return 0;
  std::vector<double> loadings(count * p), copy, plain(p * n_regulators), shared(plain), left(p, 1);
  cross_product({found.scores.data(), n, count}, z, loadings.data(), count);
  const MatrixView all{loadings.data(), count, p};
  cross_product(z, copy_columns(z, regulators, copy), plain.data(), p);
  cross_product(all, copy_columns(all, regulators, copy), shared.data(), p);
  for (Index k = 0; k < count * p; ++k) left[k / count] -= loadings[k] * loadings[k];

  double by_programmes = 0, by_best = 0;
  std::vector<double> beyond;
  for (Index r = 0; r < n_regulators; ++r) {
    const Gene i = regulators[r];
    for (Index k = 0; k < count; ++k) {
      const double clear = std::max(0.0, 1 - 2 * found.chance / found.variances[k]);
      by_programmes += clear * all(k, i) * all(k, i);
    }
    double best = 0, partial = 0;
    for (Gene j = 0; j < p; ++j) {
      const double whole = plain[j + r * p], rest = whole - shared[j + r * p];
      if (j == i) continue;
      best = std::max(best, whole * whole);
      partial = std::max(partial, rest * rest / std::max(left[i] * left[j], 1e-12));
    }
    by_best += best;
    beyond.push_back(partial * static_cast<double>(n) / (2 * std::log(static_cast<double>(p))));
  }
  std::nth_element(beyond.begin(), beyond.begin() + n_regulators / 2, beyond.end());
  const double times_chance = std::max(1.0, beyond[n_regulators / 2]);
  const double weight =
      kFullWeight * std::min(1.0, by_programmes / (by_best + 1e-12)) / std::pow(times_chance, 3);
  return weight < kLeastWeight ? 0 : weight;
}

}  // namespace

std::vector<Gene> programme_genes(const std::vector<bool>& is_regulator,
                                  const std::vector<Gene>& order) {
  std::vector<Gene> genes, others;
  for (const Gene j : order) {
    (is_regulator[j] && length(genes) < kMostRegulators ? genes : others).push_back(j);
  }
  genes.insert(genes.end(), others.begin(), others.end());
  genes.resize(std::min(length(genes), kMostGenes));
  return genes;
}

Programmes find_programmes(MatrixView table, const std::vector<bool>& is_regulator,
                           Runtime& runtime) {
  Sample sample(GramStorage::kOnDemand);
  sample.assign(table, runtime);
  const MatrixView z = sample.standardized();
  std::vector<Gene> regulators;
  for (Gene j = 0; j < z.cols && length(regulators) < kMostRegulators; ++j) {
    const bool varies = std::any_of(z.column(j), z.column(j + 1), [](double x) { return x != 0; });
    if (is_regulator[j] && varies) regulators.push_back(j);
  }
  Programmes found = leading_components(z, runtime);
  found.weight = weight_of(found, z, regulators);
  return found;
}

std::vector<double> profile_basis(const Programmes& programmes, MatrixView factors,
                                  const std::vector<double>& trimmed) {
  if (programmes.weight == 0) return {};
  const std::vector<double>& variances = programmes.variances;
  const Index count = length(variances), n = length(programmes.scores) / count;
  const double cap = variances[std::min(kCapped, count) - 1];
  std::vector<double> basis = programmes.scores, restored(basis.size()), inverses;
  for (Index k = 0; k < length(basis); ++k) {
    basis[k] *= std::min(variances[k / n], cap) / std::sqrt(variances[k / n]);
  }
  for (const double kept : trimmed) inverses.push_back(kept > 0 ? 1 / kept : 0);
  shrink_factors({basis.data(), n, count}, factors, inverses, restored.data());
  return restored;
}

}  // namespace netsift
