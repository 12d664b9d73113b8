#include "netsift/edge_test.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_edge_test(py::module_& module) {
  py::class_<EdgeStatistics>(module, "EdgeStatistics")
      .def_readonly_static("BINS_PER_UNIT", &EdgeStatistics::kBinsPerUnit)
      .def_property_readonly("histogram", array_of(&EdgeStatistics::histogram))
      .def_property_readonly("correlations", array_of(&EdgeStatistics::correlations))
      .def_property_readonly("statistics",
                             [](const EdgeStatistics& self) { return to_arrays(self.statistics); });

  module.def(
      "test_edges",
      [](const Sample& sample, const Coefficients& coefficients, bool robust, double threshold,
         const Execution& execution) {
        const auto variance = robust ? TestVariance::kRobust : TestVariance::kNormal;
        return execution.run([&](Runtime& runtime) {
          return test_edges(sample, coefficients, variance, threshold, runtime);
        });
      },
      "sample"_a, "coefficients"_a, "robust"_a, "threshold"_a, "execution"_a);
}

}  // namespace netsift::bindings
