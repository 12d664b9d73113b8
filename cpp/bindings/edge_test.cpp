// The stages of the edge test. What passes between them is arrays, which a checkpoint can hold.
#include "netsift/edge_test.hpp"

#include "common.hpp"
#include "netsift/neighborhood.hpp"
#include "netsift/refitted_pairs.hpp"
#include "netsift/significance.hpp"

namespace netsift::bindings {
namespace {

EdgeList edges_of(const Vector<Gene>& source, const Vector<Gene>& target,
                  const Vector<double>& weight) {
  EdgeList edges;
  for (Index k = 0; k < source.size(); ++k)
    edges.push_back({source.at(k), target.at(k), weight.at(k)});
  return edges;
}

// Owns what EdgeStatistics only refers to.
struct Regressions {
  Regressions(const Matrix& values, const py::object& csc, Index n_samples,
              const Execution& execution)
      : coefficients(coefficients_of(csc)) {
    const MatrixView table = view(values);
    execution.run([&](Runtime& runtime) {
      sample.assign(table, runtime);
      statistics.emplace(sample, coefficients, n_samples, runtime);
    });
  }

  Sample sample{GramStorage::kOnDemand};
  Coefficients coefficients;
  std::optional<EdgeStatistics> statistics;
};

}  // namespace

void bind_edge_test(py::module_& module) {
  py::enum_<TestVariance>(module, "TestVariance")
      .value("auto", TestVariance::kAuto)
      .value("normal", TestVariance::kNormal)
      .value("robust", TestVariance::kRobust);

  module.attr("TARGETS_PER_UNIT") = kTargetsPerUnit;
  module.attr("SCAN_GENES_PER_UNIT") = EdgeScan::kGenesPerUnit;
  module.attr("SCAN_BINS_PER_UNIT") = EdgeScan::kBinsPerUnit;
  module.attr("EDGE_TEST_TOL") = kEdgeTestSolver.tol;
  module.def("largest_chance_correlation", largest_chance_correlation, "n_samples"_a, "n_genes"_a);
  module.def("scan_threshold", scan_threshold, "fdr"_a, "n_genes"_a, "n_regulators"_a = 0);
  module.def(
      "benjamini_hochberg",
      [](const py::object& p_values, Index n_tests) {
        return to_array(benjamini_hochberg(to_vector<double>(p_values), n_tests));
      },
      "p_values"_a, "n_tests"_a);
  module.def(
      "fit_neighborhoods",
      [](const Sample& sample, Gene first, Gene last, double alpha, bool scaled,
         const Execution& execution) {
        return execution.run([&](Runtime& runtime) {
          return fit_neighborhoods(sample, {first, last}, alpha, scaled, kEdgeTestSolver, runtime);
        });
      },
      "sample"_a, "first"_a, "last"_a, "alpha"_a, "scaled"_a, "execution"_a);

  module.def(
      "refit_pairs",
      [](const Sample& sample, const py::object& neighbors, const Vector<Gene>& source,
         const Vector<Gene>& target, Index most_given, const Execution& execution) {
        const Coefficients b = coefficients_of(neighbors);
        EdgeList pairs;
        for (Index k = 0; k < source.size(); ++k) pairs.push_back({source.at(k), target.at(k), 0});
        const RefittedPairs found = execution.run(
            [&](Runtime& runtime) { return refit_pairs(sample, b, pairs, most_given, runtime); });
        return py::make_tuple(to_array(found.correlations), to_array(found.n_given),
                              to_array(found.tail_ratios),
                              to_matrix(found.influences, sample.n_samples(), length(pairs)));
      },
      "sample"_a, "neighbors"_a, "source"_a, "target"_a, "most_given"_a, "execution"_a);

  py::class_<Regressions>(module, "EdgeStatistics")
      .def(py::init<const Matrix&, const py::object&, Index, const Execution&>(), "values"_a,
           "coefficients"_a, "n_samples"_a, "execution"_a)
      .def(
          "at",
          [](const Regressions& self, const Vector<Gene>& source, const Vector<Gene>& target) {
            std::vector<double> values;
            for (Index k = 0; k < source.size(); ++k) {
              values.push_back(self.statistics->at(source.at(k), target.at(k)));
            }
            return to_array(values);
          },
          "source"_a, "target"_a)
      .def(
          "fit_null",
          [](const Regressions& self, TestVariance variance, const Execution& execution) {
            const NullSpread null = execution.run(
                [&](Runtime& runtime) { return self.statistics->fit_null(variance, runtime); });
            return py::make_tuple(to_array(null.classes),
                                  to_matrix(null.spreads, null.n_classes, null.n_classes),
                                  null.robust);
          },
          "variance"_a, "execution"_a)
      .def(
          "scan",
          [](const Regressions& self, const py::object& classes, const Matrix& spreads, bool robust,
             Gene first, Gene last, double threshold, const Execution& execution) {
            const NullSpread null{to_vector<std::int32_t>(classes), spreads.shape(0),
                                  to_vector<double>(spreads), robust};
            const EdgeScan scan = execution.run([&](Runtime& runtime) {
              return self.statistics->scan(null, {first, last}, threshold, runtime);
            });
            return py::make_tuple(to_array(scan.histogram), to_arrays(scan.statistics));
          },
          "classes"_a, "spreads"_a, "robust"_a, "first"_a, "last"_a, "threshold"_a, "execution"_a)
      .def(
          "discover",
          [](const Regressions& self, const Vector<Gene>& source, const Vector<Gene>& target,
             const Vector<double>& statistic, Index n_tests, double fdr,
             const Execution& execution) {
            EdgeList listed = edges_of(source, target, statistic);
            const Discoveries found = execution.run([&](Runtime& runtime) {
              return discover_edges(self.sample, self.coefficients, std::move(listed), n_tests, fdr,
                                    runtime);
            });
            return py::make_tuple(to_arrays(found.edges),
                                  py::dict("statistic"_a = to_array(found.statistics),
                                           "p_value"_a = to_array(found.p_values),
                                           "q_value"_a = to_array(found.q_values)));
          },
          "source"_a, "target"_a, "statistic"_a, "n_tests"_a, "fdr"_a, "execution"_a);
}

}  // namespace netsift::bindings
