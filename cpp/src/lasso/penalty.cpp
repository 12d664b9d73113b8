#include "netsift/penalty.hpp"

#include <cmath>

#include "linalg/product_scanner.hpp"

namespace netsift {

double strongest_correlation(const GramSource& correlation, MatrixView weights, Runtime& runtime) {
  std::vector<SparseVector> genes(correlation.size());
  for (Gene j = 0; j < length(genes); ++j) genes[j].push(j, 1);
  std::vector<double> strongest(genes.size());
  const Blocks blocks = gene_blocks(correlation);
  parallel_for_with<ProductScanner>(runtime, blocks.n_blocks(), [&](Index block, auto& products) {
    products.scan(correlation, genes, blocks.begin(block), blocks.end(block),
                  [&](Gene j, const double* column) {
                    for (Gene i = 0; i < j; ++i) {
                      const double weight = weights.data ? weights(i, j) : 1.0;
                      if (weight == 0) continue;
                      strongest[j] = std::max(strongest[j], std::abs(column[i]) / weight);
                    }
                  });
  });
  return *std::max_element(strongest.begin(), strongest.end());
}

}  // namespace netsift
