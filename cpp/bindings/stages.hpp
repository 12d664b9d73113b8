// The core's tests call back into Python for their long stages, which it runs in blocks: on a
// cluster, or from a checkpoint. What passes between the two is arrays.
#pragma once

#include "common.hpp"
#include "netsift/edge_test.hpp"

namespace netsift::bindings {

// `stages.regress(alpha, scaled)` returns a CSC array. `stages` must outlive the function.
inline RegressStage regress_stage(py::handle stages) {
  return [stages](double alpha, bool scaled) {
    const py::gil_scoped_acquire gil;
    return coefficients_of(stages.attr("regress")(alpha, scaled));
  };
}

inline py::tuple to_tuple(const NullSpread& null) {
  return py::make_tuple(to_array(null.classes),
                        to_matrix(null.spreads, null.n_classes, null.n_classes), null.robust);
}

// `stages.scan(coefficients, null, threshold)` returns the arrays of `EdgeStatistics.scan`.
inline EdgeTestStages edge_test_stages(py::handle stages) {
  const auto scan = [stages](const Coefficients& b, const NullSpread& null, double threshold) {
    const py::gil_scoped_acquire gil;
    const py::dict arrays = stages.attr("scan")(to_csc(b), to_tuple(null), threshold);
    return EdgeScan{to_vector<std::int64_t>(arrays["histogram"]),
                    edges_of(arrays["source"], arrays["target"], arrays["statistic"])};
  };
  return {regress_stage(stages), scan};
}

inline py::dict evidence_of(const Findings& found) {
  return py::dict("statistic"_a = to_array(found.statistics),
                  "p_value"_a = to_array(found.p_values), "q_value"_a = to_array(found.q_values));
}

}  // namespace netsift::bindings
