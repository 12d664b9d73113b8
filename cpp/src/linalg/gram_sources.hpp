// The two ways to serve Z'Z: from memory, or from Z whenever it is asked for.
#pragma once

#include <mutex>
#include <optional>

#include "linalg/coarse_gram.hpp"
#include "linalg/screen.hpp"
#include "netsift/gram.hpp"
#include "netsift/runtime.hpp"

namespace netsift {

// Writes all of Z'Z, exactly symmetric and the same for any number of threads.
void compute_gram(MatrixView z, double* out, Runtime& runtime);

class StoredGram : public GramSource {
 public:
  explicit StoredGram(MatrixView matrix) : matrix_(matrix) {}

  Index size() const override { return matrix_.cols; }
  void gather(Gene column, const Gene* rows, Index count, double* out) const override;
  double inner(Gene row, const SparseVector& v) const override;
  void multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                std::vector<double>& scratch) const override;
  Index batch_size() const override { return 1; }
  Index column_cost() const override { return matrix_.rows; }
  const double* stored() const override { return matrix_.data; }

 private:
  MatrixView matrix_;
};

// Its entries lie in [-1, 1], so they can be rounded to fixed point.
class StoredCorrelations final : public StoredGram {
 public:
  // `room` holds the rounded copy, if one is ever wanted.
  StoredCorrelations(MatrixView matrix, CoarseGram& room) : StoredGram(matrix), coarse_(room) {}

  const CoarseGram* coarse(Runtime& runtime) const override;

 private:
  CoarseGram& coarse_;
  mutable std::mutex mutex_;
  mutable bool rounded_ = false;
};

class OnDemandGram final : public GramSource {
 public:
  explicit OnDemandGram(MatrixView z) : z_(z) {}

  Index size() const override { return z_.cols; }
  void gather(Gene column, const Gene* rows, Index count, double* out) const override;
  double inner(Gene row, const SparseVector& v) const override;
  void multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                std::vector<double>& scratch) const override;
  Index batch_size() const override { return 96; }
  Index column_cost() const override { return z_.rows * z_.cols; }
  const Screen* screen() const override;

 private:
  MatrixView z_;
  mutable std::once_flag screen_wanted_;
  mutable std::optional<Screen> screen_;
};

// out = matrix v
void combine_columns(MatrixView matrix, const SparseVector& v, double* out);

}  // namespace netsift
