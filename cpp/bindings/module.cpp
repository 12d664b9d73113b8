#include "common.hpp"

extern const char* const kSourceDigest;  // CMake writes it

PYBIND11_MODULE(_core, module) {
  using namespace netsift::bindings;
  module.doc() = "The C++ core of netsift. Private: it may change in any release.";
  module.attr("SOURCE_DIGEST") = kSourceDigest;
  bind_runtime(module);
  bind_problem(module);
  bind_neighborhood(module);
  bind_space(module);
  bind_significance(module);
  bind_edge_test(module);
  bind_differences(module);
  bind_linkage(module);
  bind_factors(module);
  bind_joint_regression(module);
  bind_precision(module);
  bind_paired(module);
  bind_permutation(module);
  bind_time_course(module);
  bind_regulators(module);
  bind_counts(module);
  bind_sums(module);
  bind_text(module);
  bind_rates(module);
  bind_scca(module);
  bind_tally(module);
  bind_resample(module);
}
