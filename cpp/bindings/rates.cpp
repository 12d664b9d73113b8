// The model of counting noise, and the correlations of the rates behind it.

#include "netsift/rates.hpp"

#include "common.hpp"
#include "netsift/counts.hpp"

namespace netsift::bindings {
namespace {

using Singles = py::array_t<float, py::array::f_style>;

// Keeps alive the arrays that the core only views.
struct OwnedRates {
  std::vector<py::object> arrays;
  Rates rates;
};

float* same_shape(std::optional<Singles>& array, MatrixView counts) {
  if (!array) return nullptr;
  if (array->ndim() != 2 || array->shape(0) != counts.rows || array->shape(1) != counts.cols)
    throw py::value_error("expected samples x genes");
  return array->mutable_data();
}

// The rivals of each pair are a row, padded with -1.
py::array_t<Gene> padded_rivals(const std::vector<DirectPair>& pairs) {
  py::array_t<Gene> rivals({length(pairs), Index{kMostRivals}});
  std::fill_n(rivals.mutable_data(), rivals.size(), -1);
  for (Index k = 0; k < length(pairs); ++k) {
    std::copy(pairs[k].rivals.begin(), pairs[k].rivals.end(), rivals.mutable_data(k, 0));
  }
  return rivals;
}

void bind_rate_tests(py::class_<OwnedRates>& rates) {
  rates.def(
      "scan",
      [](const OwnedRates& own, Index n_sources, Gene first, double threshold, Index most,
         const Execution& execution) {
        const GeneRange targets{first, static_cast<Gene>(own.rates.data().n_genes)};
        const RateScan found = execution.run([&](Runtime& runtime) {
          return own.rates.scan(n_sources, targets, threshold, most, runtime);
        });
        return py::make_tuple(py::dict("source"_a = column(found.pairs, &RatePair::source),
                                       "target"_a = column(found.pairs, &RatePair::target),
                                       "statistic"_a = column(found.pairs, &RatePair::statistic),
                                       "covariance"_a = column(found.pairs, &RatePair::covariance),
                                       "carriers"_a = column(found.pairs, &RatePair::carriers)),
                              to_array(found.histogram));
      },
      "n_sources"_a, "first_target"_a, "threshold"_a, "most"_a, "execution"_a);

  rates.def(
      "test_directness",
      [](const OwnedRates& own, const py::object& table, Index n_sources,
         const py::object& positions, const Execution& execution) {
        const auto statistics = to_vector<double>(table["statistic"]);
        std::vector<RatePair> pairs;
        for (const Edge& pair : edges_of(table["source"], table["target"], table["covariance"])) {
          pairs.push_back({pair.source, pair.target, statistics[pairs.size()], pair.weight, 0});
        }
        const auto tested = to_vector<Index>(positions);
        const std::vector<DirectPair> found = execution.run([&](Runtime& runtime) {
          return test_directness(own.rates, pairs, n_sources, tested, runtime);
        });
        return py::make_tuple(column(found, &DirectPair::statistic),
                              column(found, &DirectPair::partial_correlation),
                              padded_rivals(found));
      },
      "pairs"_a, "n_sources"_a, "tested"_a, "execution"_a);

  rates.def(
      "factor_weights",
      [](const OwnedRates& own, const Execution& execution) {
        const std::vector<double> weights =
            execution.run([&](Runtime& runtime) { return own.rates.factor_weights(runtime); });
        const Index p = own.rates.data().n_genes;
        return to_matrix(weights, p, length(weights) / p);
      },
      "execution"_a);

  rates.def(
      "correlations",
      [](const OwnedRates& own, const Vector<Gene>& rows, const Execution& execution) {
        std::vector<std::vector<Gene>> sets(rows.shape(0));
        for (Index k = 0; k < length(sets); ++k) {
          std::copy_if(rows.data(k, 0), rows.data(k, 0) + rows.shape(1),
                       std::back_inserter(sets[k]), [](Gene j) { return j >= 0; });
        }
        const std::vector<RateEstimate> found =
            execution.run([&](Runtime& runtime) { return own.rates.correlations(sets, runtime); });
        Matrix influences({own.rates.n_units(), length(found)});
        double* next = influences.mutable_data();
        for (const RateEstimate& each : found) {
          next = std::copy(each.unit_influences.begin(), each.unit_influences.end(), next);
        }
        return py::make_tuple(column(found, &RateEstimate::value),
                              column(found, &RateEstimate::variance), influences);
      },
      "genes"_a, "execution"_a);
}

}  // namespace

void bind_rates(py::module_& module) {
  module.def(
      "score_counts",
      [](const Matrix& values, const py::object& log_sizes, const py::object& groups,
         const Matrix& covariates, std::optional<Singles> scores,
         std::optional<Singles> reliabilities, std::optional<Singles> variance_influences,
         const Execution& execution) {
        const MatrixView counts = view(values);
        const CountDesign design{to_vector<double>(log_sizes), to_vector<std::int32_t>(groups),
                                 basis_view(covariates, counts.rows)};
        const CountScores out{same_shape(scores, counts), same_shape(reliabilities, counts),
                              same_shape(variance_influences, counts)};
        const CountFits fits = execution.run(
            [&](Runtime& runtime) { return score_counts(counts, design, out, runtime); });
        const Index p = counts.cols;
        return py::make_tuple(
            py::dict("levels"_a = to_matrix(fits.levels, length(fits.levels) / p, p),
                     "slopes"_a = to_matrix(fits.slopes, design.covariates.cols, p),
                     "spreads"_a = to_array(fits.spreads), "bends"_a = to_array(fits.bends),
                     "twists"_a = to_array(fits.twists)),
            fits.n_unconverged);
      },
      "counts"_a, "log_sizes"_a, "groups"_a, "covariates"_a, "scores"_a.noconvert(),
      "reliabilities"_a.noconvert(), "variance_influences"_a.noconvert(), "execution"_a);

  module.def(
      "look_up_scores",
      [](const Matrix& values, const Matrix& log_means, const py::object& spreads) {
        const MatrixView counts = view(values), means = basis_view(log_means, counts.rows);
        const auto each = to_vector<double>(spreads);
        if (means.cols != counts.cols || length(each) != counts.cols)
          throw py::value_error("expected the same genes");
        Matrix scores({counts.rows, counts.cols});
        look_up_scores(counts, means, each, scores.mutable_data());
        return scores;
      },
      "counts"_a, "log_means"_a, "spreads"_a);

  module.def(
      "find_cell_types",
      [](const Matrix& own, const Matrix& together, const Execution& execution) {
        const MatrixView scores = view(own), pooled = view(together);
        if (pooled.rows != scores.rows || pooled.cols != scores.cols) {
          throw py::value_error("expected the same samples and genes");
        }
        return to_array(execution.run(
            [&](Runtime& runtime) { return find_cell_types(scores, pooled, runtime); }));
      },
      "scores"_a, "pooled"_a, "execution"_a);

  module.def("statistic_by_donor", py::vectorize(statistic_by_donor), "estimate"_a, "by_sample"_a,
             "by_donor"_a, "dof"_a);

  py::class_<OwnedRates> rates(module, "Rates");
  rates.def(
      py::init([](const Singles& scores, const Singles& reliabilities, const Singles& influences,
                  const py::object& bends, const py::object& twists, Index dof,
                  const py::object& units, bool are_donors, const Matrix& directions,
                  const py::object& trace_sizes, const Execution& execution) {
        RateData data{scores.shape(0),
                      scores.shape(1),
                      dof,
                      scores.data(),
                      reliabilities.data(),
                      influences.data(),
                      to_vector<double>(bends),
                      to_vector<double>(twists),
                      to_vector<std::int32_t>(units),
                      are_donors,
                      basis_view(directions, scores.shape(1)),
                      to_vector<double>(trace_sizes)};
        return OwnedRates{
            {scores, reliabilities, influences, directions},
            execution.run([&](Runtime& runtime) { return Rates(std::move(data), runtime); })};
      }),
      "scores"_a, "reliabilities"_a, "variance_influences"_a, "bends"_a, "twists"_a, "dof"_a,
      "units"_a, "are_donors"_a, "directions"_a, "trace_sizes"_a, "execution"_a);
  rates.def_property_readonly("null_spread",
                              [](const OwnedRates& own) { return own.rates.null_spread(); });
  rates.def_property_readonly("variances", [](const OwnedRates& own) {
    std::vector<double> variances;
    for (Gene j = 0; j < own.rates.data().n_genes; ++j)
      variances.push_back(own.rates.covariance(j, j));
    return to_array(variances);
  });
  rates.def("is_measured", [](const OwnedRates& own, Gene j) {
    if (j < 0 || j >= own.rates.data().n_genes) throw py::index_error("no such gene");
    return own.rates.is_measured(j);
  });
  bind_rate_tests(rates);
}

}  // namespace netsift::bindings
