#include "netsift/space.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_space(py::module_& module) {
  py::enum_<NodeWeighting>(module, "NodeWeighting")
      .value("uniform", NodeWeighting::kUniform)
      .value("variance", NodeWeighting::kVariance)
      .value("degree", NodeWeighting::kDegree);

  py::class_<SpaceFit>(module, "SpaceFit")
      .def_property_readonly(
          "edges", [](const SpaceFit& fit) { return to_arrays(fit.partial_correlations); })
      .def_property_readonly("sigma", array_of(&SpaceFit::sigma))
      .def_property_readonly("node_weights", array_of(&SpaceFit::node_weights))
      .def_property_readonly("residual_variances", array_of(&SpaceFit::residual_variances))
      .def_readonly("convergence", &SpaceFit::convergence);

  py::class_<SpaceModel, NetworkModel>(module, "SpaceModel")
      .def(py::init<NodeWeighting, int, SolverOptions>(), "weighting"_a, "n_passes"_a, "solver"_a)
      .def("fit", fit_path<SpaceModel>, "samples"_a, "penalties"_a, "execution"_a);
}

}  // namespace netsift::bindings
