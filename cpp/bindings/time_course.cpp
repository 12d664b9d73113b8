#include "netsift/time_course.hpp"

#include "common.hpp"
#include "netsift/lagged_test.hpp"

namespace netsift::bindings {

void bind_time_course(py::module_& module) {
  py::class_<TimeCourseModel, NetworkModel>(module, "TimeCourseModel")
      .def(py::init([](std::vector<double> source_weights, const py::object& first_estimate,
                       bool penalize_self, bool relative, SolverOptions solver) {
             return TimeCourseModel(
                 {std::move(source_weights), columns_of(first_estimate), penalize_self, relative},
                 solver);
           }),
           "source_weights"_a, "first_estimate"_a, "penalize_self"_a, "relative"_a, "solver"_a)
      .def("fit", fit_path<TimeCourseModel>, "samples"_a, "penalties"_a, "execution"_a);

  module.def(
      "weigh_lagged_edges",
      [](const Matrix& before, const Matrix& after, const py::object& leverages,
         const py::object& sources, const Execution& execution) {
        const MatrixView earlier = view(before), later = view(after);
        const std::vector<Gene> columns = to_vector<Gene>(sources);
        const auto taken = to_vector<double>(leverages);
        if (length(taken) != later.rows) throw py::value_error("expected a leverage for each step");
        const LaggedEvidence found = execution.run([&](Runtime& runtime) {
          return weigh_lagged_edges(earlier, later, taken, columns, runtime);
        });
        return py::make_tuple(to_arrays(found.statistics), to_array(found.slopes),
                              to_array(found.p_values_without_one), to_arrays(found.clear),
                              to_matrix(found.residuals, later.rows, later.cols));
      },
      "before"_a, "after"_a, "leverages"_a, "sources"_a, "execution"_a);

  module.def(
      "forward_weights",
      [](const Matrix& before, const Matrix& levels, const py::object& source,
         const py::object& target, const Execution& execution) {
        const MatrixView earlier = view(before), later = view(levels);
        const EdgeList pairs = pairs_of(source, target);
        return to_array(execution.run(
            [&](Runtime& runtime) { return forward_weights(earlier, later, pairs, runtime); }));
      },
      "before"_a, "levels"_a, "source"_a, "target"_a, "execution"_a);
}

}  // namespace netsift::bindings
