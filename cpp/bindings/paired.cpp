#include "netsift/paired.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_paired(py::module_& module) {
  py::enum_<Dependence>(module, "Dependence")
      .value("regression", Dependence::kRegression)
      .value("simplified", Dependence::kSimplified)
      .value("none", Dependence::kNone);
  py::enum_<RobustScale>(module, "RobustScale")
      .value("sn", RobustScale::kSn)
      .value("mad", RobustScale::kMad)
      .value("iqr", RobustScale::kIqr);

  py::class_<TunedPenalties>(module, "TunedPenalties")
      .def_readonly("alpha", &TunedPenalties::alpha)
      .def_readonly("fusion", &TunedPenalties::fusion)
      .def_readonly("iterations", &TunedPenalties::iterations)
      .def_readonly("settled", &TunedPenalties::settled);

  py::class_<PrunedModel, NetworkModel>(module, "PrunedModel")
      .def(py::init<const PrecisionModel&, double>(), "model"_a, "level"_a, py::keep_alive<1, 2>());

  module.def("robust_scale", robust_scale, "kind"_a, "values"_a);
  module.def(
      "paired_fusion_weights",
      [](const Samples& samples, Dependence dependence, const Execution& execution) {
        const std::vector<double> weights = execution.run(
            [&](Runtime& runtime) { return paired_fusion_weights(samples, dependence, runtime); });
        return Matrix({samples[0]->n_genes(), samples[0]->n_genes()}, weights.data());
      },
      "samples"_a, "dependence"_a, "execution"_a);
  module.def(
      "tune_penalties",
      [](const Samples& samples, const Matrix& fusion_weights, double edge_fpr,
         double differential_fpr, RobustScale scale, std::optional<double> alpha,
         std::optional<double> fusion, const Execution& execution) {
        const MatrixView weights = view(fusion_weights);
        return execution.run([&](Runtime& runtime) {
          return tune_penalties(samples, weights, {edge_fpr, differential_fpr}, scale, alpha,
                                fusion, runtime);
        });
      },
      "samples"_a, "fusion_weights"_a, "edge_fpr"_a, "differential_fpr"_a, "scale"_a, "alpha"_a,
      "fusion"_a, "execution"_a);
  module.def(
      "prune_triangles",
      [](const Samples& samples, const PrecisionFit& fit, double level,
         const Execution& execution) {
        py::list networks;
        for (const EdgeList& edges : execution.run(
                 [&](Runtime& runtime) { return prune_triangles(samples, fit, level, runtime); })) {
          networks.append(to_arrays(edges));
        }
        return networks;
      },
      "samples"_a, "fit"_a, "level"_a, "execution"_a);
}

}  // namespace netsift::bindings
