// What is done to each block of cells: filling it in, and adding it to sums.

#include "common.hpp"
#include "netsift/log_normalized.hpp"
#include "netsift/pair_products.hpp"
#include "netsift/rate_sums.hpp"
#include "netsift/sparse_rows.hpp"

namespace netsift::bindings {
namespace {

// Calls work(rows) for the given rows of a CSR array, in the precision that holds its values.
template <class Work>
auto with_sparse_rows(const py::object& csr, const Vector<Index>& chosen, const py::object& places,
                      Index n_columns, Work work) {
  const auto starts = csr.attr("indptr").cast<Vector<Index>>();
  const auto genes = csr.attr("indices").cast<Vector<Gene>>();
  const auto in_precision = [&](auto zero) {
    using Value = decltype(zero);
    const auto values = csr.attr("data").cast<Vector<Value>>();
    SparseRows<Value> rows{{}, {}, genes.data(), values.data(), to_vector<Gene>(places), n_columns};
    for (Index k = 0; k < chosen.size(); ++k) {
      rows.starts.push_back(starts.at(chosen.data()[k]));
      rows.ends.push_back(starts.at(chosen.data()[k] + 1));
      if (rows.starts[k] < 0 || rows.ends[k] > std::min(genes.size(), values.size()))
        throw py::index_error("a row lies beyond the last entry");
    }
    return work(rows);
  };
  return csr.attr("data").attr("itemsize").cast<int>() > 4 ? in_precision(0.0) : in_precision(0.0f);
}

BlockUnits units_of(const py::object& units, Index count) {
  BlockUnits checked{to_vector<std::int32_t>(units), count};
  for (const std::int32_t unit : checked.of_samples) {
    if (unit < 0 || unit >= count) throw py::value_error("no such unit");
  }
  return checked;
}

}  // namespace

void bind_sums(py::module_& module) {
  module.def(
      "fill_in",
      [](const py::object& csr, const Vector<Index>& chosen, const py::object& places,
         Index n_columns, const Execution& execution) {
        Singles filled({static_cast<Index>(chosen.size()), n_columns});
        float* out = filled.mutable_data();
        with_sparse_rows(csr, chosen, places, n_columns, [&](const auto& rows) {
          execution.run([&](Runtime& runtime) { fill_in(rows, out, runtime); });
        });
        return filled;
      },
      "matrix"_a, "rows"_a, "places"_a, "n_columns"_a, "execution"_a);

  module.def(
      "survey",
      [](const py::object& csr, const Vector<Index>& chosen, const py::object& places,
         const py::object& column_weights, const Execution& execution) {
        const auto weights = to_vector<double>(column_weights);
        const Survey found =
            with_sparse_rows(csr, chosen, places, length(weights), [&](const auto& rows) {
              return execution.run(
                  [&](Runtime& runtime) { return survey(rows, weights, runtime); });
            });
        return py::dict("row_totals"_a = to_array(found.row_totals),
                        "column_totals"_a = to_array(found.column_totals),
                        "n_positive"_a = to_array(found.n_positive),
                        "n_odd"_a = to_array(std::vector{found.n_negative, found.n_not_finite}));
      },
      "matrix"_a, "rows"_a, "places"_a, "weights"_a, "execution"_a);

  module.attr("ROUNDING_OF_LOGS") = kRoundingOfLogs;
  module.def(
      "undo_logarithms",
      [](Vector<double>& entries, const py::object& of_cells, double base,
         const Execution& execution) {
        const auto starts = to_vector<Index>(of_cells);
        if (starts.empty() || starts[0] < 0 || starts.back() > entries.size() ||
            !std::is_sorted(starts.begin(), starts.end())) {
          throw py::value_error("expected the starts of compressed rows");
        }
        double* out = entries.mutable_data();
        execution.run([&](Runtime& runtime) { undo_logarithms(out, starts, base, runtime); });
      },
      "entries"_a.noconvert(), "starts"_a, "base"_a, "execution"_a);

  module.attr("REFERENCE_GENES") = kReferenceGenes;
  module.def(
      "gene_sums",
      [](const ScoreTables& tables, const py::object& of_samples, Index n_units,
         const Execution& execution) {
        const ScoreBlock block = score_block(tables);
        const BlockUnits units = units_of(of_samples, n_units);
        const std::vector<double> sums =
            execution.run([&](Runtime& runtime) { return gene_sums(block, units, runtime); });
        return to_matrix(sums, length(sums) / block.scores.cols, block.scores.cols);
      },
      "scores"_a, "units"_a, "n_units"_a, "execution"_a);

  module.def(
      "add_pair_products",
      [](const Singles& values, bool of_squares, Singles& sums, const Execution& execution,
         Index n_known) {
        const SinglesView columns = singles_view(values), shape = singles_view(sums);
        if (shape.cols != columns.cols || shape.rows > shape.cols || n_known < 0 ||
            n_known > shape.rows)
          throw py::value_error("expected some genes x all genes");
        float* out = sums.mutable_data();
        execution.run([&](Runtime& runtime) {
          add_pair_products(columns, of_squares, shape.rows, n_known, out, runtime);
        });
      },
      "columns"_a, "of_squares"_a, "sums"_a.noconvert(), "execution"_a, "n_known"_a = 0);

  module.def(
      "scale_up_informations",
      [](Singles& informations, const Matrix& of_some, Index n_some, const Matrix& of_all,
         Index n_all) {
        const GeneTotals some{view(of_some), n_some}, all{view(of_all), n_all};
        const SinglesView shape = singles_view(informations);
        for (const MatrixView sums : {some.gene_sums, all.gene_sums}) {
          if (sums.cols != shape.cols || sums.rows < kUnitVarianceInfluences)
            throw py::value_error("expected the sums of each gene");
        }
        scale_up_informations(informations.mutable_data(), shape.rows, some, all);
      },
      "informations"_a.noconvert(), "of_some"_a, "n_some"_a, "of_all"_a, "n_all"_a);

  module.def(
      "add_unit_residuals",
      [](const ScoreTables& tables, const py::object& of_samples, const py::object& own_bends,
         double dof_factor, const py::tuple& ends, Singles& sums, const Execution& execution) {
        const ScoreBlock block = score_block(tables);
        const BlockUnits units = units_of(of_samples, sums.shape(0));
        const EdgeList pairs = edges_of(ends[0], ends[1], ends[2]);
        const auto bends = to_vector<double>(own_bends);
        if (sums.shape(1) != length(pairs)) throw py::value_error("expected units x pairs");
        float* out = sums.mutable_data();
        execution.run([&](Runtime& runtime) {
          add_unit_residuals(block, units, bends, dof_factor, pairs, out, runtime);
        });
      },
      "scores"_a, "units"_a, "bends"_a, "dof_factor"_a, "pairs"_a, "sums"_a.noconvert(),
      "execution"_a);
}

}  // namespace netsift::bindings
