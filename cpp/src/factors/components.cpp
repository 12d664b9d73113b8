#include "factors/components.hpp"

#include <cmath>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "linalg/symmetric.hpp"
#include "netsift/random.hpp"

namespace netsift {
namespace {

// A few more vectors than are wanted make the last wanted ones converge.
constexpr Index kSpareVectors = 10;
constexpr double kSmallestEigenvalue = 1e-13;  // relative to the largest

class SubspaceIteration {
 public:
  SubspaceIteration(const Sample& sample, const std::vector<Gene>& held_out, Index count)
      : sample_(sample), held_out_(held_out), p_(sample.n_genes()) {
    found_.count = count;
    found_.loadings.resize(p_ * count);
    RandomStream stream(0, 0);
    for (double& entry : found_.loadings) entry = unit_interval(stream.next()) - 0.5;
  }

  // Takes the loadings as the next weights, and makes their scores orthonormal.
  void iterate() {
    found_.weights = own_loadings();
    correlate();
    decompose(found_.weights, found_.loadings);
    rotate(found_.count, true);
  }

  // Turns the basis of the subspace into its principal axes.
  Components finish(Index count) {
    const std::vector<double> own = own_loadings();
    decompose(own, own);
    rotate(count, false);
    return std::move(found_);
  }

 private:
  MatrixView view(const std::vector<double>& matrix) const {
    return {matrix.data(), p_, found_.count};
  }

  std::vector<double> own_loadings() const {
    std::vector<double> own = found_.loadings;
    for (Index k = 0; k < found_.count; ++k) {
      for (const Gene j : held_out_) own[j + k * p_] = 0;
    }
    return own;
  }

  void correlate() {
    const MatrixView z = sample_.standardized();
    const double* stored = sample_.correlation().stored();
    if (stored && p_ < 2 * z.rows) {
      product({stored, p_, p_}, view(found_.weights), found_.loadings.data());
      return;
    }
    scratch_.resize(z.rows * found_.count);
    product(z, view(found_.weights), scratch_.data());
    cross_product(z, {scratch_.data(), z.rows, found_.count}, found_.loadings.data(), p_);
  }

  void decompose(const std::vector<double>& a, const std::vector<double>& b) {
    scratch_.resize(found_.count * found_.count);
    cross_product(view(a), view(b), scratch_.data(), found_.count);
    eigen_.decompose(scratch_, found_.count);
  }

  // To the leading eigenvectors of the last decomposition.
  void rotate(Index most, bool whiten) {
    const Index size = found_.count;
    std::vector<double> rotation;
    Index count = 0;
    for (; count < std::min(most, size); ++count) {
      const Index k = size - 1 - count;
      if (eigen_.values[k] <= kSmallestEigenvalue * eigen_.values.back()) break;
      const double scale = whiten ? 1 / std::sqrt(eigen_.values[k]) : 1;
      for (Index i = 0; i < size; ++i) rotation.push_back(scale * eigen_.vectors[i + k * size]);
    }
    for (std::vector<double>* matrix : {&found_.weights, &found_.loadings}) {
      scratch_.resize(p_ * count);
      product(view(*matrix), {rotation.data(), size, count}, scratch_.data());
      matrix->swap(scratch_);
    }
    found_.count = count;
  }

  const Sample& sample_;
  const std::vector<Gene>& held_out_;
  Index p_;
  Components found_;
  Eigensystem eigen_;
  std::vector<double> scratch_;
};

}  // namespace

Components leading_components(const Sample& sample, const std::vector<Gene>& held_out, Index count,
                              int n_iterations, Runtime& runtime) {
  SubspaceIteration subspace(sample, held_out, count + kSpareVectors);
  for (int iteration = 0; iteration < n_iterations; ++iteration) {
    subspace.iterate();
    runtime.checkpoint();
  }
  return subspace.finish(count);
}

double DeflatedGram::shared(Gene a, Gene b) const {
  double sum = 0;
  for (Index k = 0; k < loadings_.cols; ++k) sum += loadings_(a, k) * loadings_(b, k);
  return sum;
}

void DeflatedGram::gather(Gene column, const Gene* rows, Index count, double* out) const {
  base_.gather(column, rows, count, out);
  for (Index k = 0; k < count; ++k) out[k] -= shared(rows[k], column);
}

double DeflatedGram::inner(Gene row, const SparseVector& v) const {
  double sum = base_.inner(row, v);
  for (Index k = 0; k < v.size(); ++k) sum -= shared(row, v.index[k]) * v.value[k];
  return sum;
}

void DeflatedGram::multiply(const SparseVector* const* vectors, double* const* outs, Index count,
                            std::vector<double>& scratch) const {
  base_.multiply(vectors, outs, count, scratch);
  const Index rank = loadings_.cols;
  if (rank == 0) return;
  scratch.assign((rank + size()) * count, 0);
  double* coordinates = scratch.data();
  double* explained = coordinates + rank * count;
  for (Index t = 0; t < count; ++t) {
    for (Index e = 0; e < vectors[t]->size(); ++e) {
      for (Index k = 0; k < rank; ++k) {
        coordinates[k + t * rank] += vectors[t]->value[e] * loadings_(vectors[t]->index[e], k);
      }
    }
  }
  product(loadings_, {coordinates, rank, count}, explained);
  for (Index t = 0; t < count; ++t) kernels().axpy(-1, explained + t * size(), outs[t], size());
}

}  // namespace netsift
