#include "netsift/neighborhood.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_neighborhood(py::module_& module) {
  py::enum_<EdgeRule>(module, "EdgeRule").value("or", EdgeRule::kOr).value("and", EdgeRule::kAnd);

  py::class_<Coefficients>(module, "Coefficients")
      .def_property_readonly("starts", array_of(&Coefficients::starts))
      .def_property_readonly("variables", array_of(&Coefficients::variables))
      .def_property_readonly("values", array_of(&Coefficients::values))
      .def_property_readonly("residual_variances", array_of(&Coefficients::residual_variances))
      .def_readonly("convergence", &Coefficients::convergence)
      .def(
          "edges",
          [](const Coefficients& self, EdgeRule rule) { return to_arrays(symmetrize(self, rule)); },
          "rule"_a);

  py::class_<NeighborhoodModel, NetworkModel>(module, "NeighborhoodModel")
      .def(py::init<EdgeRule, SolverOptions>(), "rule"_a, "solver"_a)
      .def("fit", fit_path<NeighborhoodModel>, "samples"_a, "penalties"_a, "execution"_a);
}

}  // namespace netsift::bindings
