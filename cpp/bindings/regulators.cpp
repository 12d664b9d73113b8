// The test and the ranking of regulators, on one block of targets.
#include "netsift/regulators.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_regulators(py::module_& module) {
  module.def(
      "scan_regulators",
      [](const Sample& tested, const Matrix& ranked, const py::object& among_regulators, Gene first,
         Gene last, Index n_samples, double threshold, Index n_ranked, Index n_resamples,
         std::uint64_t seed, const Execution& execution) {
        const MatrixView table = view(ranked);
        const Coefficients b = coefficients_of(among_regulators);
        const RegulatorOptions options{n_samples, threshold, n_ranked, n_resamples, seed};
        const RegulatorScan scan = execution.run([&](Runtime& runtime) {
          return scan_regulators(tested, table, b, {first, last}, options, runtime);
        });
        const py::dict arrays("histogram"_a = to_array(scan.histogram),
                              "source"_a = column(scan.statistics, &Edge::source),
                              "target"_a = column(scan.statistics, &Edge::target),
                              "statistic"_a = column(scan.statistics, &Edge::weight),
                              "weight"_a = to_array(scan.partial_correlations),
                              "score"_a = to_array(scan.scores),
                              "ranked_source"_a = column(scan.ranking, &Edge::source),
                              "ranked_target"_a = column(scan.ranking, &Edge::target),
                              "ranked_score"_a = column(scan.ranking, &Edge::weight));
        return py::make_tuple(arrays, scan.convergence);
      },
      "tested"_a, "ranked"_a, "among_regulators"_a, "first"_a, "last"_a, "n_samples"_a,
      "threshold"_a, "n_ranked"_a, "n_resamples"_a, "seed"_a, "execution"_a);

  module.def(
      "first_to_enter",
      [](const Matrix& gram, const Vector<double>& correlations, const Vector<double>& weights,
         Index count) {
        if (weights.size() != correlations.size()) throw py::value_error("expected equal lengths");
        return first_to_enter(square_view(gram, weights.size()), correlations.data(),
                              weights.data(), count);
      },
      "gram"_a, "correlations"_a, "weights"_a, "count"_a);
}

}  // namespace netsift::bindings
