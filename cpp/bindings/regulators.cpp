// The test and the ranking of regulators, and the units in which they run.
#include "netsift/regulators.hpp"

#include "netsift/programmes.hpp"
#include "stages.hpp"

namespace netsift::bindings {
namespace {

py::dict arrays_of(const RegulatorScan& scan) {
  return py::dict(
      "histogram"_a = to_array(scan.histogram), "source"_a = column(scan.statistics, &Edge::source),
      "target"_a = column(scan.statistics, &Edge::target),
      "statistic"_a = column(scan.statistics, &Edge::weight),
      "weight"_a = to_array(scan.partial_correlations),
      "without_one"_a = to_array(scan.p_values_without_one), "score"_a = to_array(scan.scores),
      "ranked_source"_a = column(scan.ranking, &Edge::source),
      "ranked_target"_a = column(scan.ranking, &Edge::target),
      "ranked_score"_a = column(scan.ranking, &Edge::weight));
}

RegulatorScan scan_of(const py::dict& arrays) {
  return {to_vector<std::int64_t>(arrays["histogram"]),
          edges_of(arrays["source"], arrays["target"], arrays["statistic"]),
          to_vector<double>(arrays["weight"]),
          to_vector<double>(arrays["without_one"]),
          to_vector<double>(arrays["score"]),
          edges_of(arrays["ranked_source"], arrays["ranked_target"], arrays["ranked_score"]),
          {}};
}

}  // namespace

void bind_regulators(py::module_& module) {
  module.attr("REGULATOR_TARGETS_PER_UNIT") = RegulatorPlan::kTargetsPerUnit;
  py::class_<RegulatorPlan>(module, "RegulatorPlan")
      .def(py::init<const std::vector<bool>&, Index>(), "is_regulator"_a, "targets_per_unit"_a)
      .def_property_readonly("n_units", &RegulatorPlan::n_units)
      .def(
          "genes_of",
          [](const RegulatorPlan& self, Index unit) { return to_array(self.genes_of(unit)); },
          "unit"_a);
  py::class_<RegulatorOptions>(module, "RegulatorOptions")
      .def(py::init([](Index n_samples, double fdr, Index n_ranked, Index n_resamples,
                       std::uint64_t seed, std::vector<double> leverages, const Matrix& basis,
                       double weight, const Matrix& prior) {
             const auto entries = [](const Matrix& x) {
               return std::vector<double>(x.data(), x.data() + x.size());
             };
             return RegulatorOptions{n_samples,      fdr,    n_ranked,
                                     n_resamples,    seed,   std::move(leverages),
                                     entries(basis), weight, entries(prior)};
           }),
           "n_samples"_a, "fdr"_a, "n_ranked"_a, "n_resamples"_a, "seed"_a, "leverages"_a,
           "profile_basis"_a, "profile_weight"_a, "prior"_a);

  module.def(
      "programme_genes",
      [](const std::vector<bool>& is_regulator, const std::vector<Gene>& order) {
        return to_array(programme_genes(is_regulator, order));
      },
      "is_regulator"_a, "order"_a);

  module.def(
      "find_programmes",
      [](const Matrix& values, const std::vector<bool>& is_regulator, const Matrix& factors,
         const std::vector<double>& trimmed, const Execution& execution) {
        const MatrixView table = view(values);
        const Programmes found = execution.run(
            [&](Runtime& runtime) { return find_programmes(table, is_regulator, runtime); });
        const std::vector<double> basis =
            profile_basis(found, {factors.data(), table.rows, length(trimmed)}, trimmed);
        return py::make_tuple(to_matrix(found.scores, table.rows, length(found.variances)),
                              to_array(found.variances), found.chance, found.weight,
                              to_matrix(basis, table.rows, length(basis) / table.rows));
      },
      "values"_a, "is_regulator"_a, "factors"_a, "trimmed"_a, "execution"_a);

  module.def(
      "scan_regulators",
      [](const RegulatorPlan& plan, Index unit, const Matrix& tested, const Matrix& ranked,
         const py::object& among_regulators, const RegulatorOptions& options,
         const Execution& execution) {
        const MatrixView for_test = view(tested), for_ranking = view(ranked);
        const Coefficients b = coefficients_of(among_regulators);
        const RegulatorScan scan = execution.run([&](Runtime& runtime) {
          return scan_regulators(plan, unit, for_test, for_ranking, b, options, runtime);
        });
        return py::make_tuple(arrays_of(scan), scan.convergence);
      },
      "plan"_a, "unit"_a, "tested"_a, "ranked"_a, "among_regulators"_a, "options"_a, "execution"_a);

  module.def(
      "rank_regulators",
      [](const RegulatorPlan& plan, Index unit, const Matrix& ranked,
         const RegulatorOptions& options, const Execution& execution) {
        const MatrixView table = view(ranked);
        return to_arrays(execution.run([&](Runtime& runtime) {
          return rank_regulators(plan, unit, table, options, runtime);
        }));
      },
      "plan"_a, "unit"_a, "ranked"_a, "options"_a, "execution"_a);

  // `stages.scan(among_regulators)` returns the arrays of all units, joined.
  module.def(
      "find_regulators",
      [](const RegulatorPlan& plan, const RegulatorOptions& options, py::handle stages) {
        const auto scan = [&](const Coefficients& b) {
          return scan_of(stages.attr("scan")(to_csc(b)));
        };
        const RegulatorFindings found =
            find_regulators(plan, options, {regress_stage(stages), scan});
        const py::dict evidence("score"_a = to_array(found.scores),
                                **evidence_of(found.significant));
        return py::make_tuple(to_arrays(found.significant.edges), evidence,
                              to_arrays(found.ranking), to_array(found.histogram));
      },
      "plan"_a, "options"_a, "stages"_a);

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
