// What the binding files share: array conversion, and running without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <optional>

#include "netsift/lasso.hpp"
#include "netsift/rate_sums.hpp"
#include "netsift/resample.hpp"

namespace netsift::bindings {

namespace py = pybind11;
using namespace py::literals;

using Matrix = py::array_t<double, py::array::f_style | py::array::forcecast>;
template <class T>
using Vector = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline MatrixView view(const Matrix& matrix) {
  if (matrix.ndim() != 2 || matrix.size() == 0) throw py::value_error("expected a 2-D array");
  return {matrix.data(), matrix.shape(0), matrix.shape(1)};
}

using Singles = py::array_t<float, py::array::f_style | py::array::forcecast>;
using ScoreTables = std::array<Singles, 3>;

inline SinglesView singles_view(const Singles& matrix) {
  if (matrix.ndim() != 2 || matrix.size() == 0) throw py::value_error("expected a 2-D array");
  return {matrix.data(), matrix.shape(0), matrix.shape(1)};
}

inline ScoreBlock score_block(const ScoreTables& tables) {
  return {singles_view(tables[0]), singles_view(tables[1]), singles_view(tables[2])};
}

// For a basis, which may have no columns.
inline MatrixView basis_view(const Matrix& basis, Index n_rows) {
  if (basis.ndim() != 2 || basis.shape(0) != n_rows)
    throw py::value_error("expected a row for each sample");
  return {basis.data(), n_rows, basis.shape(1)};
}

inline MatrixView square_view(const std::optional<Matrix>& matrix, Index size) {
  if (!matrix) return {};
  const MatrixView square = view(*matrix);
  if (square.rows != size || square.cols != size) throw py::value_error("expected genes x genes");
  return square;
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& values) {
  return py::array_t<T>(length(values), values.data());
}

// One field, or one method's result, of each item.
template <class Item, class Get>
auto column(const std::vector<Item>& items, Get get) {
  py::array_t<std::decay_t<std::invoke_result_t<Get, const Item&>>> out(length(items));
  auto* next = out.mutable_data();
  for (const Item& item : items) *next++ = std::invoke(get, item);
  return out;
}

template <class T>
std::vector<T> to_vector(const py::handle& array) {
  const auto values = array.cast<Vector<T>>();
  return {values.data(), values.data() + values.size()};
}

// A copy of a column-major matrix.
inline Matrix to_matrix(const std::vector<double>& values, Index rows, Index cols) {
  Matrix matrix({rows, cols});
  std::copy(values.begin(), values.end(), matrix.mutable_data());
  return matrix;
}

inline py::tuple to_arrays(const EdgeList& edges) {
  return py::make_tuple(column(edges, &Edge::source), column(edges, &Edge::target),
                        column(edges, &Edge::weight));
}

// With weights of zero.
inline EdgeList pairs_of(const py::handle& source, const py::handle& target) {
  const auto sources = to_vector<Gene>(source), targets = to_vector<Gene>(target);
  EdgeList pairs;
  for (Index k = 0; k < length(sources); ++k) pairs.push_back({sources[k], targets.at(k), 0});
  return pairs;
}

inline EdgeList edges_of(const py::handle& source, const py::handle& target,
                         const py::handle& weight) {
  EdgeList edges = pairs_of(source, target);
  const auto weights = to_vector<double>(weight);
  for (Index k = 0; k < length(edges); ++k) edges[k].weight = weights.at(k);
  return edges;
}

// From a scipy.sparse array in CSC form, or None.
inline std::vector<SparseVector> columns_of(const py::object& matrix) {
  if (matrix.is_none()) return {};
  const auto starts = matrix.attr("indptr").cast<Vector<Index>>();
  const auto rows = matrix.attr("indices").cast<Vector<Gene>>();
  const auto values = matrix.attr("data").cast<Vector<double>>();
  std::vector<SparseVector> columns(starts.size() - 1);
  for (Index j = 0; j < length(columns); ++j) {
    for (Index e = starts.at(j); e < starts.at(j + 1); ++e)
      columns[j].push(rows.at(e), values.at(e));
  }
  return columns;
}

// From a scipy.sparse array in CSC form.
inline Coefficients coefficients_of(const py::object& csc) {
  return {to_vector<Index>(csc.attr("indptr")),
          to_vector<Gene>(csc.attr("indices")),
          to_vector<double>(csc.attr("data")),
          {},
          {}};
}

// As a square scipy.sparse array.
inline py::object to_csc(const Coefficients& b) {
  const Index size = length(b.starts) - 1;
  const auto arrays = py::make_tuple(to_array(b.values), to_array(b.variables), to_array(b.starts));
  return py::module_::import("scipy.sparse").attr("csc_array")(arrays, py::make_tuple(size, size));
}

// Owns the weights that a PenaltyPath only views.
struct Penalties {
  std::vector<PenaltyStep> steps;
  std::optional<Matrix> weights;

  PenaltyPath path(Index n_genes) const { return {steps, square_view(weights, n_genes)}; }
};

// Owns the tables that a Design only views.
struct Tables {
  std::vector<Matrix> parts;
  bool paired;

  Design design() const {
    Design all{{}, paired};
    for (const Matrix& part : parts) all.tables.push_back(view(part));
    return all;
  }
};

struct Execution {
  int n_threads;
  py::object progress;  // None, or called with (done, total)
  double memory_limit;

  // Calls work(runtime) without the GIL. Ctrl-C comes out as KeyboardInterrupt.
  template <class Work>
  auto run(Work&& work) const {
    Runtime runtime(
        n_threads,
        [this](Index done, Index total) {
          const py::gil_scoped_acquire gil;
          if (PyErr_CheckSignals() != 0) throw py::error_already_set();
          if (!progress.is_none()) progress(done, total);
          return true;
        },
        memory_limit);
    const py::gil_scoped_release no_gil;
    return work(runtime);
  }
};

// The binding of a model's fit(samples, path, runtime).
template <class Model>
auto fit_path(const Model& model, const Samples& samples, const Penalties& penalties,
              const Execution& execution) {
  const PenaltyPath path = penalties.path(samples.at(0)->n_genes());
  return execution.run([&](Runtime& runtime) { return model.fit(samples, path, runtime); });
}

// The getter of a read-only property that copies a vector into an array.
template <class Owner, class T>
auto array_of(std::vector<T> Owner::* member) {
  return [member](const Owner& owner) { return to_array(owner.*member); };
}

void bind_runtime(py::module_& module);
void bind_problem(py::module_& module);
void bind_neighborhood(py::module_& module);
void bind_space(py::module_& module);
void bind_significance(py::module_& module);
void bind_edge_test(py::module_& module);
void bind_differences(py::module_& module);
void bind_linkage(py::module_& module);
void bind_factors(py::module_& module);
void bind_joint_regression(py::module_& module);
void bind_precision(py::module_& module);
void bind_paired(py::module_& module);
void bind_permutation(py::module_& module);
void bind_time_course(py::module_& module);
void bind_regulators(py::module_& module);
void bind_counts(py::module_& module);
void bind_sums(py::module_& module);
void bind_text(py::module_& module);
void bind_rates(py::module_& module);
void bind_scca(py::module_& module);
void bind_tally(py::module_& module);
void bind_resample(py::module_& module);

}  // namespace netsift::bindings
