// The correlations of the rates behind counts.

#include "netsift/rates.hpp"

#include "common.hpp"

namespace netsift::bindings {
namespace {

// Keeps alive the arrays that the core only views.
struct OwnedRates {
  std::vector<py::object> arrays;
  Rates rates;
};

// Each row has a pair and then the genes that it is given, padded with -1.
GeneLists lists_of(const Vector<Gene>& rows) {
  GeneLists lists(rows.shape(0));
  for (Index k = 0; k < length(lists); ++k) {
    std::copy_if(rows.data(k, 0), rows.data(k, 0) + rows.shape(1), std::back_inserter(lists[k]),
                 [](Gene j) { return j >= 0; });
  }
  return lists;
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
      "by_donor",
      [](OwnedRates& own, const py::object& source, const py::object& target,
         const py::object& by_sample, const Execution& execution) {
        const EdgeList pairs = edges_of(source, target, by_sample);
        if (!own.rates.has_donors()) throw py::value_error("expected donors");
        return to_array(
            execution.run([&](Runtime& runtime) { return own.rates.by_donor(pairs, runtime); }));
      },
      "source"_a, "target"_a, "statistic"_a, "execution"_a);

  rates.def(
      "test_directness",
      [](const OwnedRates& own, const py::object& table, Index n_sources,
         const py::object& positions, double least, double widening, const Execution& execution) {
        const auto statistics = to_vector<double>(table["statistic"]);
        std::vector<RatePair> pairs;
        for (const Edge& pair : edges_of(table["source"], table["target"], table["covariance"])) {
          pairs.push_back({pair.source, pair.target, statistics[pairs.size()], pair.weight, 0});
        }
        const auto tested = to_vector<Index>(positions);
        const std::vector<DirectPair> found = execution.run([&](Runtime& runtime) {
          return test_directness(own.rates, pairs, n_sources, tested, least, widening, runtime);
        });
        return py::make_tuple(column(found, &DirectPair::statistic),
                              column(found, &DirectPair::partial_correlation),
                              padded_rivals(found));
      },
      "pairs"_a, "n_sources"_a, "tested"_a, "least"_a, "widening"_a, "execution"_a);

  rates.def(
      "factor_weights",
      [](const OwnedRates& own, double n_tested, const std::vector<bool>& may_explain,
         const Execution& execution) {
        const std::vector<double> weights = execution.run([&](Runtime& runtime) {
          return own.rates.factor_weights(n_tested, may_explain, runtime);
        });
        const Index p = own.rates.data().n_genes;
        return to_matrix(weights, p, length(weights) / p);
      },
      "n_tested"_a, "may_explain"_a, "execution"_a);

  rates.def(
      "correlations",
      [](const OwnedRates& own, const Vector<Gene>& rows, const Execution& execution) {
        const GeneLists lists = lists_of(rows);
        const std::vector<RateEstimate> found = execution.run(
            [&](Runtime& runtime) { return own.rates.estimates(lists, true, runtime); });
        Matrix influences({own.rates.n_units(), length(found)});
        double* next = influences.mutable_data();
        for (const RateEstimate& each : found) {
          next = std::copy(each.unit_influences.begin(), each.unit_influences.end(), next);
        }
        return py::make_tuple(column(found, &RateEstimate::value),
                              column(found, &RateEstimate::variance), influences);
      },
      "genes"_a, "execution"_a);

  rates.def("partial_correlations", [](const OwnedRates& own, const Vector<Gene>& rows) {
    return column(lists_of(rows),
                  [&](const auto& genes) { return own.rates.partial(genes, true); });
  });
}

}  // namespace

void bind_rates(py::module_& module) {
  module.def("statistic_by_donor", py::vectorize(statistic_by_donor), "estimate"_a, "by_sample"_a,
             "by_donor"_a, "dof"_a);

  py::class_<OwnedRates> rates(module, "Rates");
  rates.def(py::init([](const ScoreTables& held, const Matrix& of_genes,
                        const std::optional<ScoreTables>& of_pairs, const py::object& bends,
                        const py::object& twists, Index n_samples, Index dof, double least_error,
                        const py::object& unit_shares, bool are_donors,
                        const py::object& unit_residuals, const Matrix& directions,
                        const py::object& trace_sizes, const Execution& execution) {
              const Index p = held[0].shape(1);
              std::vector<py::object> arrays{held[0],  held[1],    held[2],
                                             of_genes, directions, unit_residuals};
              PairSums sums;
              if (of_pairs) {
                const ScoreBlock views = score_block(*of_pairs);
                sums = {views.scores.rows, views.scores.data, views.reliabilities.data,
                        views.variance_influences.data};
                arrays.insert(arrays.end(), of_pairs->begin(), of_pairs->end());
              }
              const auto residuals = [stage = py::handle(unit_residuals)](const EdgeList& pairs) {
                const py::gil_scoped_acquire gil;
                const auto found = stage(to_arrays(pairs)).cast<Singles>();
                return std::vector<float>(found.data(), found.data() + found.size());
              };
              RateData data{n_samples,
                            p,
                            dof,
                            score_block(held),
                            view(of_genes),
                            sums,
                            to_vector<double>(bends),
                            to_vector<double>(twists),
                            least_error,
                            to_vector<double>(unit_shares),
                            are_donors,
                            residuals,
                            basis_view(directions, p),
                            to_vector<double>(trace_sizes)};
              return OwnedRates{arrays, execution.run([&](Runtime& runtime) {
                                  return Rates(std::move(data), runtime);
                                })};
            }),
            "held"_a, "gene_sums"_a, "pair_sums"_a, "bends"_a, "twists"_a, "n_samples"_a, "dof"_a,
            "least_error"_a, "unit_shares"_a, "are_donors"_a, "unit_residuals"_a, "directions"_a,
            "trace_sizes"_a, "execution"_a);
  rates.def_property_readonly("null_spread",
                              [](const OwnedRates& own) { return own.rates.null_spread(); });
  rates.def_property_readonly("has_donors",
                              [](const OwnedRates& own) { return own.rates.has_donors(); });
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
