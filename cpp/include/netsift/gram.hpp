// Access to the matrix Q of a quadratic loss, without a promise that it is stored.
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

class CoarseGram;
class Runtime;
class Screen;

// Symmetric and positive semidefinite. Every method may be called from several threads at once.
class GramSource {
 public:
  virtual ~GramSource() = default;

  virtual Index size() const = 0;

  // out[k] = Q[rows[k], column]
  virtual void gather(Gene column, const Gene* rows, Index count, double* out) const = 0;

  // (Q v)[row]
  virtual double inner(Gene row, const SparseVector& v) const = 0;

  // outs[t] = Q vectors[t], each of length size()
  virtual void multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                        std::vector<double>& scratch) const = 0;

  // How many vectors multiply() should get at once to run at full speed.
  virtual Index batch_size() const = 0;

  // About how many multiplications multiply() spends on each entry of a single vector.
  virtual Index column_cost() const = 0;

  // The whole matrix, or null where it is not stored.
  virtual const double* stored() const { return nullptr; }

  // A faster way than multiply() to the large entries of a product, or null.
  virtual const Screen* screen() const { return nullptr; }

  // A rounded copy that finds the large entries of a product, or null. The first call makes it.
  virtual const CoarseGram* coarse(Runtime& /*runtime*/) const { return nullptr; }

  double at(Gene row, Gene column) const {
    double entry;
    gather(column, &row, 1, &entry);
    return entry;
  }
};

}  // namespace netsift
