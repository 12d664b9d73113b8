#include "netsift/significance.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_significance(py::module_& module) {
  module.def("largest_chance_correlation", largest_chance_correlation, "n_samples"_a, "n_genes"_a);
  module.def(
      "q_values",
      [](const py::object& expected_false, const py::object& counts) {
        return to_array(q_values(to_vector<double>(expected_false), to_vector<double>(counts)));
      },
      "expected_false"_a, "counts"_a = py::tuple());
  module.def(
      "benjamini_hochberg",
      [](const py::object& p_values, Index n_tests) {
        return to_array(benjamini_hochberg(to_vector<double>(p_values), n_tests));
      },
      "p_values"_a, "n_tests"_a);
  module.def(
      "hold_without_one",
      [](const py::object& p_values, double fdr) {
        return hold_without_one(to_vector<double>(p_values), fdr);
      },
      "p_values"_a, "fdr"_a);
}

}  // namespace netsift::bindings
