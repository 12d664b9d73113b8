// Hidden factors, the filling of gaps, and the forward selection that both rest on.
#include "netsift/factors.hpp"

#include <numeric>

#include "common.hpp"
#include "netsift/forward_selection.hpp"
#include "netsift/gaps.hpp"

namespace netsift::bindings {
namespace {

MatrixView factors_of(const Matrix& scores, Index n_samples, const std::vector<double>& kept) {
  const MatrixView factors = basis_view(scores, n_samples);
  if (factors.cols != length(kept)) throw py::value_error("expected samples x factors");
  return factors;
}

}  // namespace

void bind_factors(py::module_& module) {
  py::class_<HiddenFactors>(module, "HiddenFactors")
      .def_property_readonly("scores", array_of(&HiddenFactors::scores))
      .def_readonly("kept", &HiddenFactors::kept)
      .def_readonly("trimmed", &HiddenFactors::trimmed)
      .def_readonly("lost_dof", &HiddenFactors::lost_dof);
  module.def(
      "find_hidden_factors",
      [](const Matrix& values, Index lost_dof, const Execution& execution) {
        const MatrixView table = view(values);
        return execution.run(
            [&](Runtime& runtime) { return find_hidden_factors(table, lost_dof, runtime); });
      },
      "values"_a, "lost_dof"_a, "execution"_a);

  module.def(
      "orthonormal_scores",
      [](const Matrix& scores) {
        const MatrixView given = basis_view(scores, scores.shape(0));
        std::vector<double> columns(given.data, given.data + given.rows * given.cols);
        center_and_orthonormalize(columns.data(), given.rows, given.cols);
        return to_matrix(columns, given.rows, given.cols);
      },
      "scores"_a);

  module.def(
      "variance_shares",
      [](const Sample& sample, const Matrix& scores, const std::vector<double>& kept) {
        return variance_shares(sample.standardized(), factors_of(scores, sample.n_samples(), kept),
                               kept);
      },
      "sample"_a, "scores"_a, "kept"_a);

  module.def(
      "shrink_factors",
      [](const Matrix& values, const Matrix& scores, const std::vector<double>& kept) {
        const MatrixView table = view(values), factors = factors_of(scores, table.rows, kept);
        Matrix result({table.rows, table.cols});
        shrink_factors(table, factors, kept, result.mutable_data());
        return result;
      },
      "values"_a, "scores"_a, "kept"_a);

  module.def(
      "factor_leverages",
      [](const Matrix& scores, const std::vector<double>& kept) {
        return to_array(factor_leverages(factors_of(scores, view(scores).rows, kept), kept));
      },
      "scores"_a, "kept"_a);

  module.def(
      "draw_gaps",
      [](const Matrix& values, Index lost_dof, const Execution& execution) {
        const MatrixView table = view(values);
        const FilledTable filled =
            execution.run([&](Runtime& runtime) { return draw_gaps(table, lost_dof, runtime); });
        return py::make_tuple(to_matrix(filled.values, table.rows, table.cols), filled.censoring);
      },
      "values"_a, "lost_dof"_a, "execution"_a);

  module.def(
      "related_genes",
      [](const Sample& sample, Index lost_dof, const Execution& execution) {
        return to_array(execution.run(
            [&](Runtime& runtime) { return related_genes(sample, lost_dof, runtime); }));
      },
      "sample"_a, "lost_dof"_a, "execution"_a);

  module.def(
      "select_forward",
      [](const Sample& sample, Index n_samples, Index most_predictors, bool earlier_only,
         Index n_candidates, const Execution& execution) {
        std::vector<Gene> genes(sample.n_genes());
        std::iota(genes.begin(), genes.end(), 0);
        const ForwardOptions options{n_samples, most_predictors, earlier_only, n_candidates};
        const std::vector<SparseVector> parents = execution.run([&](Runtime& runtime) {
          return select_forward(sample.correlation(), genes, options, runtime);
        });
        EdgeList edges;
        for (const Gene j : genes) {
          for (Index k = 0; k < parents[j].size(); ++k) {
            edges.push_back({parents[j].index[k], j, parents[j].value[k]});
          }
        }
        return to_arrays(edges);
      },
      "sample"_a, "n_samples"_a, "most_predictors"_a, "earlier_only"_a, "n_candidates"_a,
      "execution"_a);
}

}  // namespace netsift::bindings
