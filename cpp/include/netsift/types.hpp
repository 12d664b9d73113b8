// Value types that every part of the core shares.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace netsift {

using Index = std::ptrdiff_t;
using Gene = std::int32_t;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <class Container>
Index length(const Container& container) {
  return static_cast<Index>(container.size());
}

// A contiguous column-major matrix that belongs to someone else.
struct MatrixView {
  const double* data = nullptr;
  Index rows = 0;
  Index cols = 0;

  const double* column(Index j) const { return data + j * rows; }
  double operator()(Index i, Index j) const { return data[i + j * rows]; }
};

// The same in single precision. Its columns lie `stride` apart, so it may be part of a larger one.
struct SinglesView {
  const float* data = nullptr;
  Index rows = 0;
  Index cols = 0;
  Index stride = rows;

  const float* column(Index j) const { return data + j * stride; }
  SinglesView some_rows(Index first, Index last) const {
    return {data + first, last - first, cols, stride};
  }
  SinglesView some_columns(Index first, Index last) const {
    return {column(first), rows, last - first, stride};
  }
};

// The genes first .. last - 1.
struct GeneRange {
  Gene first = 0;
  Gene last = 0;

  Index size() const { return last - first; }
};

// Entries are distinct and in no particular order.
struct SparseVector {
  std::vector<Gene> index;
  std::vector<double> value;

  Index size() const { return length(index); }
  void clear() {
    index.clear();
    value.clear();
  }
  void push(Gene i, double x) {
    index.push_back(i);
    value.push_back(x);
  }
};

// An undirected edge has source < target.
struct Edge {
  Gene source;
  Gene target;
  double weight;
};

// Sorted by (source, target), with no pair twice.
using EdgeList = std::vector<Edge>;

template <class Pair>
std::uint64_t pair_key(const Pair& pair) {
  return static_cast<std::uint64_t>(pair.source) << 32 | static_cast<std::uint32_t>(pair.target);
}

// Orders anything that has a source and a target.
struct ByPair {
  template <class A, class B>
  bool operator()(const A& a, const B& b) const {
    return pair_key(a) < pair_key(b);
  }
};

struct SolverOptions {
  double tol = 1e-6;  // bound on the KKT residual
  Index max_iter = 10000;
};

struct Convergence {
  double kkt_residual = 0;
  Index iterations = 0;
  bool converged = true;

  // Several solves are as good as the worst of them.
  void merge(const Convergence& other) {
    kkt_residual = std::max(kkt_residual, other.kkt_residual);
    iterations = std::max(iterations, other.iterations);
    converged = converged && other.converged;
  }
};

}  // namespace netsift
