// The model of counting noise, and the types of cell.

#include "netsift/counts.hpp"

#include "common.hpp"
#include "netsift/cell_types.hpp"

namespace netsift::bindings {
namespace {

// Each of these is an array by its name, with a number for each gene.
constexpr std::pair<const char*, double CountModel::*> kModelNumbers[] = {
    {"spreads", &CountModel::spread},
    {"variances", &CountModel::score_variance},
    {"bends", &CountModel::bend},
    {"twists", &CountModel::twist},
    {"odds", &CountModel::odds},
    {"by_square", &CountModel::by_square},
    {"by_score", &CountModel::by_score},
    {"by_information", &CountModel::by_information},
    {"by_reliability", &CountModel::by_reliability}};
constexpr std::pair<const char*, std::vector<double> CountModel::*> kModelLists[] = {
    {"levels", &CountModel::levels}, {"slopes", &CountModel::slopes}};

py::dict arrays_of(const std::vector<CountModel>& models) {
  py::dict arrays;
  for (const auto& [name, member] : kModelNumbers) arrays[name] = column(models, member);
  for (const auto& [name, member] : kModelLists) {
    Matrix matrix({length(models[0].*member), length(models)});
    double* next = matrix.mutable_data();
    for (const CountModel& model : models) {
      next = std::copy((model.*member).begin(), (model.*member).end(), next);
    }
    arrays[name] = matrix;
  }
  return arrays;
}

// Keeps alive the covariates that the block only views.
struct OwnedBlock {
  // `design` has the log sizes, the groups and the covariates.
  OwnedBlock(const Singles& counts, const py::sequence& design)
      : covariates(design[2].cast<Matrix>()),
        block{singles_view(counts), to_vector<double>(design[0]),
              to_vector<std::int32_t>(design[1]), basis_view(covariates, counts.shape(0))} {
    if (length(block.log_sizes) != block.counts.rows || length(block.groups) != block.counts.rows)
      throw py::value_error("expected a size and a group for each sample");
  }

  void require_groups(Index count) const {
    for (const std::int32_t group : block.groups) {
      if (group < 0 || group >= count) throw py::value_error("expected a level for each group");
    }
  }

  std::vector<CountModel> models(const py::dict& arrays) const {
    std::vector<CountModel> all(block.counts.cols);
    for (const auto& [name, member] : kModelNumbers) {
      const auto values = to_vector<double>(arrays[name]);
      for (Index j = 0; j < length(all); ++j) all[j].*member = values.at(j);
    }
    for (const auto& [name, member] : kModelLists) {
      const auto matrix = arrays[name].cast<Matrix>();
      const MatrixView values = basis_view(matrix, matrix.shape(0));
      if (values.cols != length(all)) throw py::value_error("expected a model for each gene");
      for (Index j = 0; j < length(all); ++j) {
        (all[j].*member).assign(values.column(j), values.column(j + 1));
      }
    }
    require_groups(length(all[0].levels));
    if (length(all[0].slopes) != block.covariates.cols)
      throw py::value_error("expected a slope for each covariate");
    return all;
  }

  Matrix covariates;
  CountBlock block;
};

}  // namespace

void bind_counts(py::module_& module) {
  module.def(
      "fit_counts",
      [](const Singles& counts, const py::sequence& design, Index n_groups, bool with_shapes,
         const std::optional<py::dict>& start, const std::optional<Matrix>& totals, Index n_samples,
         const Execution& execution) {
        const OwnedBlock own(counts, design);
        own.require_groups(n_groups);
        const CountFitOptions options{n_groups, with_shapes,
                                      start ? own.models(*start) : std::vector<CountModel>(),
                                      totals ? view(*totals) : MatrixView(), n_samples};
        const CountFits fits = execution.run(
            [&](Runtime& runtime) { return fit_counts(own.block, options, runtime); });
        return py::make_tuple(arrays_of(fits.models), fits.n_unconverged);
      },
      "counts"_a, "design"_a, "n_groups"_a, "with_shapes"_a, "start"_a, "totals"_a, "n_samples"_a,
      "execution"_a);

  module.def(
      "count_sums",
      [](const Singles& counts, const py::sequence& design, const py::dict& arrays,
         const Execution& execution) {
        const OwnedBlock own(counts, design);
        const std::vector<CountModel> models = own.models(arrays);
        const std::vector<double> sums =
            execution.run([&](Runtime& runtime) { return count_sums(own.block, models, runtime); });
        return to_matrix(sums, length(sums) / length(models), length(models));
      },
      "counts"_a, "design"_a, "models"_a, "execution"_a);

  module.def(
      "score_counts",
      [](const Singles& counts, const py::sequence& design, const py::dict& arrays,
         bool with_shapes, const Execution& execution) {
        const OwnedBlock own(counts, design);
        const std::vector<CountModel> models = own.models(arrays);
        py::list tables;
        float* data[3] = {};
        for (int k = 0; k < (with_shapes ? 3 : 1); ++k) {
          Singles table({counts.shape(0), counts.shape(1)});
          data[k] = table.mutable_data();
          tables.append(table);
        }
        execution.run([&](Runtime& runtime) {
          score_counts(own.block, models, {data[0], data[1], data[2]}, runtime);
        });
        return tables;
      },
      "counts"_a, "design"_a, "models"_a, "with_shapes"_a, "execution"_a);

  module.def(
      "thin_counts",
      [](Singles& counts, const Matrix& kept, const py::object& groups, const py::object& samples,
         const py::object& genes, std::uint64_t seed, const Execution& execution) {
        const Thinning thinning{view(kept), to_vector<std::int32_t>(groups),
                                to_vector<std::int64_t>(samples), to_vector<std::int64_t>(genes),
                                seed};
        if (length(thinning.sample_keys) != counts.shape(0) ||
            length(thinning.gene_keys) != counts.shape(1))
          throw py::value_error("expected a key for each sample and gene");
        float* data = counts.mutable_data();
        execution.run([&](Runtime& runtime) { thin_counts(data, thinning, runtime); });
      },
      "counts"_a.noconvert(), "kept"_a, "groups"_a, "sample_keys"_a, "gene_keys"_a, "seed"_a,
      "execution"_a);

  module.def(
      "find_cell_types",
      [](const Singles& own, const Singles& together, const py::object& of_cells,
         const Execution& execution) {
        const SinglesView scores = singles_view(own), pooled = singles_view(together);
        const auto groups = to_vector<Index>(of_cells);
        if (pooled.rows != scores.rows || pooled.cols != scores.cols ||
            length(groups) != scores.rows || scores.cols == 0 || groups.empty()) {
          throw py::value_error("expected the same samples and genes");
        }
        const TypeRule rule = execution.run(
            [&](Runtime& runtime) { return find_cell_types(scores, pooled, groups, runtime); });
        const Index n_types = length(rule.weights) / scores.cols;
        return py::make_tuple(to_matrix(rule.weights, scores.cols, n_types),
                              to_matrix(rule.offsets, length(rule.offsets) / n_types, n_types));
      },
      "scores"_a, "pooled"_a, "groups"_a, "execution"_a);
}

}  // namespace netsift::bindings
