// The inputs and outputs that all models share.
#include "common.hpp"
#include "netsift/coupling.hpp"

namespace netsift::bindings {

void bind_problem(py::module_& module) {
  py::enum_<GramStorage>(module, "GramStorage")
      .value("auto", GramStorage::kAuto)
      .value("stored", GramStorage::kStored)
      .value("on_demand", GramStorage::kOnDemand);

  py::class_<Sample>(module, "Sample")
      .def(py::init([](const Matrix& values, const Execution& execution, GramStorage storage) {
             auto sample = std::make_unique<Sample>(storage);
             const MatrixView table = view(values);
             execution.run([&](Runtime& runtime) { sample->assign(table, runtime); });
             return sample;
           }),
           "values"_a, "execution"_a, "storage"_a = GramStorage::kAuto)
      .def_static("from_correlation",
                  [](const Matrix& correlation) {
                    auto sample = std::make_unique<Sample>();
                    sample->assign_correlation(view(correlation));
                    return sample;
                  })
      .def(
          "strongest_correlation",
          [](const Sample& sample, const std::optional<Matrix>& matrix,
             const Execution& execution) {
            const MatrixView weights = square_view(matrix, sample.n_genes());
            return execution.run([&](Runtime& runtime) {
              return strongest_correlation(sample.correlation(), weights, runtime);
            });
          },
          "weights"_a, "execution"_a);

  py::class_<Penalties>(module, "Penalties")
      .def(py::init([](const std::vector<std::pair<double, double>>& steps,
                       std::optional<Matrix> weights) {
             Penalties penalties{{}, std::move(weights)};
             for (const auto& [alpha, weakness] : steps)
               penalties.steps.push_back({alpha, weakness});
             return penalties;
           }),
           "steps"_a, "weights"_a);

  py::class_<SolverOptions>(module, "SolverOptions")
      .def(py::init<double, Index>(), "tol"_a, "max_iter"_a)
      .def("__reduce__", [](const SolverOptions& self) {
        return py::make_tuple(py::type::of<SolverOptions>(),
                              py::make_tuple(self.tol, self.max_iter));
      });

  py::class_<Convergence>(module, "Convergence")
      .def(py::init<double, Index, bool>(), "kkt_residual"_a, "iterations"_a, "converged"_a)
      .def_readonly("kkt_residual", &Convergence::kkt_residual)
      .def_readonly("iterations", &Convergence::iterations)
      .def_readonly("converged", &Convergence::converged);

  py::class_<Tables>(module, "Tables")
      .def(py::init<std::vector<Matrix>, bool>(), "parts"_a, "paired"_a);

  py::enum_<Coupling>(module, "Coupling")
      .value("fused", Coupling::kFused)
      .value("group", Coupling::kGroup)
      .value("cooperative", Coupling::kCooperative);

  py::class_<NetworkModel>(module, "NetworkModel");
  py::class_<EdgeBudget, NetworkModel>(module, "EdgeBudget")
      .def(py::init<const NetworkModel&, Index>(), "model"_a, "max_edges"_a,
           py::keep_alive<1, 2>());
}

}  // namespace netsift::bindings
