#include "scca/subsample.hpp"

#include <numeric>

#include "linalg/dense.hpp"

namespace netsift {

MatrixView Subsample::draw(const Experiments& experiments, Index n_genes, RandomStream& stream,
                           Runtime& runtime) {
  std::vector<Index> rows;
  for (const auto& replicates : experiments.replicates) {
    rows.push_back(replicates[stream.below(replicates.size())]);
  }
  genes_.resize(experiments.table.cols);
  std::iota(genes_.begin(), genes_.end(), 0);
  stream.shuffle(genes_.data(), length(genes_));
  genes_.resize(n_genes);

  const Index n = length(rows);
  values_.resize(n * n_genes);
  for (Index j = 0; j < n_genes; ++j) {
    for (Index i = 0; i < n; ++i) values_[i + j * n] = experiments.table(rows[i], genes_[j]);
  }
  sample_.assign({values_.data(), n, n_genes}, runtime);
  if (experiments.whitening.data) {
    whitened_.resize(values_.size());
    cross_product(experiments.whitening, sample_.standardized(), whitened_.data(), n);
    sample_.assign({whitened_.data(), n, n_genes}, runtime);
  }
  return sample_.standardized();
}

}  // namespace netsift
