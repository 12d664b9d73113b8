#include "netsift/precision.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_precision(py::module_& module) {
  py::enum_<PrecisionSolver>(module, "PrecisionSolver")
      .value("auto", PrecisionSolver::kAuto)
      .value("coordinate", PrecisionSolver::kCoordinate)
      .value("admm", PrecisionSolver::kAdmm);

  py::class_<Precision>(module, "Precision")
      .def_property_readonly("diagonal", array_of(&Precision::diagonal))
      .def_property_readonly("entries",
                             [](const Precision& self) { return to_arrays(self.entries); })
      .def_property_readonly(
          "edges", [](const Precision& self) { return to_arrays(self.partial_correlations()); })
      .def_readonly("loss", &Precision::loss);

  py::class_<PrecisionFit>(module, "PrecisionFit")
      .def_readonly("conditions", &PrecisionFit::conditions)
      .def_readonly("convergence", &PrecisionFit::convergence);

  // The model only views the fusion weights, so they are neither converted nor freed before it.
  py::class_<PrecisionModel, NetworkModel>(module, "PrecisionModel")
      .def(py::init([](PrecisionSolver solver, SolverOptions options, Coupling coupling,
                       double fusion, const std::optional<Matrix>& fusion_weights,
                       std::vector<double> condition_weights, bool penalize_diagonal,
                       bool couple_diagonal) {
             return PrecisionModel(
                 {coupling, fusion, fusion_weights ? view(*fusion_weights) : MatrixView{},
                  std::move(condition_weights), penalize_diagonal, couple_diagonal, solver},
                 options);
           }),
           "solver"_a, "options"_a, "coupling"_a = Coupling::kFused, "fusion"_a = 0.0,
           "fusion_weights"_a.noconvert() = py::none(),
           "condition_weights"_a = std::vector<double>(), "penalize_diagonal"_a = false,
           "couple_diagonal"_a = false, py::keep_alive<1, 6>())
      .def("fit", fit_path<PrecisionModel>, "samples"_a, "penalties"_a, "execution"_a);
}

}  // namespace netsift::bindings
