#pragma once

#include <vector>

#include "netsift/gram.hpp"
#include "resample/parallel.hpp"

namespace netsift {

// Runs of genes that are worth a thread's while and fill the Gram source's batches.
inline Blocks gene_blocks(const GramSource& gram) {
  return {gram.size(), std::max<Index>(64, gram.batch_size())};
}

// Multiplies vectors[first .. last - 1] by Q in batches, and hands each product to `visit`.
class ProductScanner {
 public:
  template <class Visit>
  void scan(const GramSource& gram, const std::vector<SparseVector>& vectors, Gene first, Gene last,
            Visit&& visit) {
    const Index batch = gram.batch_size();
    products_.resize(gram.size() * batch);
    for (Gene begin = first; begin < last; begin += static_cast<Gene>(batch)) {
      inputs_.clear();
      outputs_.clear();
      for (Index t = 0; t < std::min<Index>(batch, last - begin); ++t) {
        inputs_.push_back(&vectors[begin + t]);
        outputs_.push_back(&products_[t * gram.size()]);
      }
      gram.multiply(inputs_.data(), outputs_.data(), length(inputs_), scratch_);
      for (Gene t = 0; t < length(inputs_); ++t) visit(begin + t, outputs_[t]);
    }
  }

 private:
  std::vector<double> products_;
  std::vector<double> scratch_;
  std::vector<const SparseVector*> inputs_;
  std::vector<double*> outputs_;
};

}  // namespace netsift
