// The refits and the permutation statistics of `compare`.
#include "netsift/differences.hpp"

#include "netsift/refitted_pairs.hpp"
#include "stages.hpp"

namespace netsift::bindings {

void bind_differences(py::module_& module) {
  module.def(
      "choose_candidates",
      [](const Matrix& values, std::vector<Index> sizes, Index lost_dof, py::handle stages,
         const Execution& execution) {
        const StackedConditions data{view(values), std::move(sizes), lost_dof};
        const CandidatePairs found = execution.run([&](Runtime& runtime) {
          return choose_candidates(data, edge_test_stages(stages), runtime);
        });
        return py::make_tuple(to_arrays(found.pairs), to_array(found.null_spreads),
                              to_csc(found.neighbors), found.most_given);
      },
      "values"_a, "sizes"_a, "lost_dof"_a, "stages"_a, "execution"_a);

  module.def(
      "refit_conditions",
      [](const Matrix& values, std::vector<Index> sizes, Index lost_dof,
         const py::object& neighbors, const py::object& source, const py::object& target,
         Index most_given, const Execution& execution) {
        const StackedConditions data{view(values), std::move(sizes), lost_dof};
        const Coefficients b = coefficients_of(neighbors);
        const EdgeList pairs = pairs_of(source, target);
        const ConditionRefits found = execution.run([&](Runtime& runtime) {
          return refit_conditions(data, b, pairs, most_given, runtime);
        });
        const Index n = data.table.rows, count = length(pairs), k = length(data.sizes);
        return py::dict("correlations"_a = to_matrix(found.correlations, count, k).attr("T"),
                        "variances"_a = to_matrix(found.variances, count, k).attr("T"),
                        "influences"_a = to_matrix(found.influences, n, count),
                        "pooled_influences"_a = to_matrix(found.pooled_influences, n, count));
      },
      "values"_a, "sizes"_a, "lost_dof"_a, "neighbors"_a, "source"_a, "target"_a, "most_given"_a,
      "execution"_a);

  module.def(
      "squared_correlation_sums",
      [](const Matrix& z, const Execution& execution) {
        const MatrixView table = view(z);
        return to_array(execution.run(
            [&](Runtime& runtime) { return squared_correlation_sums(table, runtime); }));
      },
      "z"_a, "execution"_a);

  module.def(
      "pair_correlations",
      [](const Sample& sample, const py::object& source, const py::object& target) {
        return column(pairs_of(source, target), [&](const Edge& pair) {
          return sample.correlation().at(pair.source, pair.target);
        });
      },
      "sample"_a, "source"_a, "target"_a);

  module.def(
      "plain_correlations",
      [](const Sample& sample, const py::object& source, const py::object& target,
         const Execution& execution) {
        const EdgeList pairs = pairs_of(source, target);
        const PlainCorrelations found = execution.run(
            [&](Runtime& runtime) { return plain_correlations(sample, pairs, runtime); });
        return py::make_tuple(to_array(found.correlations),
                              to_matrix(found.influences, sample.n_samples(), length(pairs)));
      },
      "sample"_a, "source"_a, "target"_a, "execution"_a);

  module.def(
      "partial_correlations",
      [](const Sample& sample, const py::object& neighbors, const py::object& source,
         const py::object& target, Index most_given, const Execution& execution) {
        const Coefficients b = coefficients_of(neighbors);
        const EdgeList pairs = pairs_of(source, target);
        return to_array(execution.run([&](Runtime& runtime) {
          return partial_correlations(sample, b, pairs, most_given, runtime);
        }));
      },
      "sample"_a, "neighbors"_a, "source"_a, "target"_a, "most_given"_a, "execution"_a);

  module.def(
      "correlation_changes",
      [](const Matrix& values, const py::object& source, const py::object& target,
         const py::object& weights, const py::object& variances, const py::object& labels,
         const Execution& execution) {
        const MatrixView table = view(values);
        const EdgeList pairs = edges_of(source, target, weights);
        const auto spreads = to_vector<double>(variances);
        const auto conditions = to_vector<std::int32_t>(labels);  // a row for each labelling
        const CorrelationChanges found = execution.run([&](Runtime& runtime) {
          return correlation_changes(table, pairs, spreads, conditions, runtime);
        });
        return py::make_tuple(to_array(found.summed), to_array(found.largest));
      },
      "values"_a, "source"_a, "target"_a, "weights"_a, "variances"_a, "labels"_a, "execution"_a);

  module.def(
      "variances_of_squares",
      [](const Matrix& columns, const py::object& weights, const Execution& execution) {
        const MatrixView table = view(columns);
        const std::vector<SparseVector> sums = columns_of(weights);
        return to_array(execution.run(
            [&](Runtime& runtime) { return variances_of_squares(table, sums, runtime); }));
      },
      "columns"_a, "weights"_a, "execution"_a);
}

}  // namespace netsift::bindings
