// The edge test, and the blocks of its two long stages.
#include "netsift/edge_test.hpp"

#include "netsift/neighborhood.hpp"
#include "netsift/refitted_pairs.hpp"
#include "stages.hpp"

namespace netsift::bindings {
namespace {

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

  py::class_<EdgeTest>(module, "EdgeTest")
      .def_property_readonly("edges",
                             [](const EdgeTest& self) { return to_arrays(self.significant.edges); })
      .def_property_readonly("evidence",
                             [](const EdgeTest& self) { return evidence_of(self.significant); })
      .def_property_readonly("alpha", [](const EdgeTest& self) { return self.tested.alpha; })
      .def_property_readonly("null",
                             [](const EdgeTest& self) { return to_tuple(self.tested.null); })
      .def_property_readonly(
          "histogram", [](const EdgeTest& self) { return to_array(self.tested.scan.histogram); });
  module.def(
      "test_edges",
      [](const Sample& sample, Index n_samples, const std::vector<double>& leverages, double alpha,
         TestVariance variance, double fdr, py::handle stages, const Execution& execution) {
        return execution.run([&](Runtime& runtime) {
          return test_edges(sample, {n_samples, alpha, variance, leverages}, {fdr},
                            edge_test_stages(stages), runtime);
        });
      },
      "sample"_a, "n_samples"_a, "leverages"_a, "alpha"_a, "variance"_a, "fdr"_a, "stages"_a,
      "execution"_a);

  module.def(
      "examine_edges",
      [](const Sample& sample, const py::object& neighbors, const py::object& source,
         const py::object& target, Index n_samples, const std::vector<double>& leverages,
         const Execution& execution) {
        const Coefficients b = coefficients_of(neighbors);
        const EdgeList pairs = pairs_of(source, target);
        const std::vector<ExaminedEdge> found = execution.run([&](Runtime& runtime) {
          return examine_edges(sample, b, pairs, n_samples, leverages, runtime);
        });
        return py::make_tuple(column(found, &ExaminedEdge::partial_correlation),
                              column(found, &ExaminedEdge::p_value_without_one),
                              column(found, &ExaminedEdge::p_value_if_swayed));
      },
      "sample"_a, "neighbors"_a, "source"_a, "target"_a, "n_samples"_a, "leverages"_a,
      "execution"_a);

  module.def(
      "third_genes",
      [](const Sample& sample, const py::object& neighbors, const py::object& source,
         const py::object& target, const Execution& execution) {
        const Coefficients b = coefficients_of(neighbors);
        const EdgeList pairs = pairs_of(source, target);
        const std::vector<ThirdGene> found =
            execution.run([&](Runtime& runtime) { return third_genes(sample, b, pairs, runtime); });
        return py::make_tuple(column(found, &ThirdGene::gene), column(found, &ThirdGene::noise));
      },
      "sample"_a, "neighbors"_a, "source"_a, "target"_a, "execution"_a);

  module.def(
      "fit_neighborhoods",
      [](const Sample& sample, Gene first, Gene last, double alpha, bool scaled,
         const Execution& execution) {
        return execution.run([&](Runtime& runtime) {
          return fit_neighborhoods(sample, {first, last}, alpha, scaled, kEdgeTestSolver, runtime);
        });
      },
      "sample"_a, "first"_a, "last"_a, "alpha"_a, "scaled"_a, "execution"_a);

  py::class_<Regressions>(module, "EdgeStatistics")
      .def(py::init<const Matrix&, const py::object&, Index, const Execution&>(), "values"_a,
           "coefficients"_a, "n_samples"_a, "execution"_a)
      .def(
          "at",
          [](const Regressions& self, const py::object& source, const py::object& target) {
            return column(pairs_of(source, target), [&](const Edge& pair) {
              return self.statistics->at(pair.source, pair.target);
            });
          },
          "source"_a, "target"_a)
      .def(
          "scan",
          [](const Regressions& self, const py::object& classes, const Matrix& spreads, bool robust,
             Gene first, Gene last, double threshold, const Execution& execution) {
            const NullSpread null{to_vector<std::int32_t>(classes), spreads.shape(0),
                                  to_vector<double>(spreads), robust};
            const EdgeScan scan = execution.run([&](Runtime& runtime) {
              return self.statistics->scan(null, {first, last}, threshold, runtime);
            });
            return py::dict("histogram"_a = to_array(scan.histogram),
                            "source"_a = column(scan.statistics, &Edge::source),
                            "target"_a = column(scan.statistics, &Edge::target),
                            "statistic"_a = column(scan.statistics, &Edge::weight));
          },
          "classes"_a, "spreads"_a, "robust"_a, "first"_a, "last"_a, "threshold"_a, "execution"_a);
}

}  // namespace netsift::bindings
