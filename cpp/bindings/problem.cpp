// The inputs and outputs that all models share.
#include "common.hpp"
#include "netsift/model.hpp"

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
      .def(py::init<double, Index>(), "tol"_a, "max_iter"_a);

  py::class_<Convergence>(module, "Convergence")
      .def_readonly("kkt_residual", &Convergence::kkt_residual)
      .def_readonly("iterations", &Convergence::iterations)
      .def_readonly("converged", &Convergence::converged);

  py::class_<NetworkModel>(module, "NetworkModel");
}

}  // namespace netsift::bindings
