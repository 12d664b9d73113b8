#include "netsift/permutation.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_permutation(py::module_& module) {
  py::class_<PermutationPlan>(module, "PermutationPlan")
      .def(py::init<Index, Index, std::uint64_t>(), "first"_a, "count"_a, "seed"_a);

  py::class_<Contrast>(module, "Contrast")
      .def_property_readonly("differences",
                             [](const Contrast& self) { return to_arrays(self.differences); })
      .def_readonly("convergence", &Contrast::convergence);

  py::class_<SpecificEdges, NetworkModel>(module, "SpecificEdges")
      .def(py::init<const NetworkModel&>(), "model"_a, py::keep_alive<1, 2>());

  module.def(
      "permuted_contrasts",
      [](const NetworkModel& model, const Tables& tables, const Penalties& penalties,
         const PermutationPlan& plan, const Execution& execution) {
        const Design design = tables.design();
        const PenaltyPath path = penalties.path(design.tables.front().cols);
        return execution.run([&](Runtime& runtime) {
          return permuted_contrasts(model, design, path, plan, runtime);
        });
      },
      "model"_a, "tables"_a, "penalties"_a, "plan"_a, "execution"_a);

  module.def(
      "permuted_correlation_shifts",
      [](const Tables& tables, const PermutationPlan& plan, const Execution& execution) {
        const Design design = tables.design();
        py::list rows;
        for (const auto& shifts : execution.run([&](Runtime& runtime) {
               return permuted_correlation_shifts(design, plan, runtime);
             })) {
          rows.append(to_array(shifts));
        }
        return rows;
      },
      "tables"_a, "plan"_a, "execution"_a);
}

}  // namespace netsift::bindings
