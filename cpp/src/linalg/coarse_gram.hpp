// Stored correlations, rounded to 16 bits. A product with them reads a quarter of the memory and
// does four times the work per instruction. Its error has a known bound, which is added before
// comparing, so no large entry is ever missed.
#pragma once

#include <vector>

#include "linalg/buffer.hpp"
#include "linalg/kernels.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

// How to read a coarse product: its entry x stands for unit * (x +- margin).
struct CoarseScale {
  double unit;
  std::int16_t margin;
};

// A bound for each gene, as a fraction of the largest finite one, rounded down.
class CoarseBounds {
 public:
  void assign(const std::vector<double>& bounds);

  // Marks every i whose product may exceed bar * bounds[i] in size, and returns how many.
  Index mark(const std::int16_t* product, CoarseScale scale, double bar,
             std::vector<std::uint64_t>& marks) const;

 private:
  std::vector<std::int16_t> fractions_;
  double largest_ = 0;
};

class CoarseGram {
 public:
  // Longer vectors could overflow, and their margin would leave nothing to rule out.
  static constexpr Index kMostTerms = 1000;

  // The entries lie in [-1, 1].
  void assign(MatrixView correlations, Runtime& runtime);

  Index padded_size() const { return padded_size_; }

  // Writes a weight for each entry of `v`.
  static CoarseScale round(const SparseVector& v, std::int16_t* weights);

  // Some rows of the product with `v`. `first` and `count` are multiples of kCoarseRun.
  void multiply(const SparseVector& v, const std::int16_t* weights, Index first, Index count,
                std::int16_t* out) const {
    kernels().combine_coarse({entries_ + first, stride_, v.index.data(), weights, v.size()}, out,
                             count);
  }

  // product[i] = (S v)[i] in double precision, for each of `rows`.
  void refine(const SparseVector& v, const Gene* rows, Index count, double* product) const;

 private:
  MatrixView exact_;
  Buffer memory_;
  std::int16_t* entries_ = nullptr;
  Index padded_size_ = 0;
  Index stride_ = 0;
};

// Lists the marked genes, and returns how many.
Index list_marked(const std::vector<std::uint64_t>& marks, Gene* found);

}  // namespace netsift
