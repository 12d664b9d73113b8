#include "common.hpp"
#include "netsift/partitions.hpp"

namespace netsift::bindings {
namespace {

// Each owns what the core only views.
struct OwnedGroup {
  Matrix columns;
  std::vector<double> penalties;

  GeneGroup group() const { return {view(columns), penalties.data()}; }
};

struct OwnedExperiments {
  Matrix table;
  std::vector<std::vector<Index>> replicates;
  std::optional<Matrix> whitening;

  Experiments experiments() const {
    return {view(table), replicates, square_view(whitening, length(replicates))};
  }
};

py::tuple entries(const SparseVector& v) {
  return py::make_tuple(to_array(v.index), to_array(v.value));
}

void bind_pair(py::module_& module) {
  py::class_<OwnedGroup>(module, "GeneGroup")
      .def(py::init<Matrix, std::vector<double>>(), "columns"_a, "penalties"_a);

  py::class_<CanonicalPair>(module, "CanonicalPair")
      .def_property_readonly("x_weights",
                             [](const CanonicalPair& self) { return entries(self.x_weights); })
      .def_property_readonly("y_weights",
                             [](const CanonicalPair& self) { return entries(self.y_weights); })
      .def_readonly("correlation", &CanonicalPair::correlation)
      .def_readonly("convergence", &CanonicalPair::convergence);

  module.def(
      "fit_scca",
      [](const OwnedGroup& x, const OwnedGroup& y, SolverOptions options,
         const Execution& execution) {
        const GeneGroup left = x.group(), right = y.group();
        return execution.run(
            [&](Runtime& runtime) { return fit_scca(left, right, {1, 1}, options, runtime); });
      },
      "x"_a, "y"_a, "options"_a, "execution"_a);
  module.def(
      "permuted_scca",
      [](const OwnedGroup& x, const OwnedGroup& y, SolverOptions options, Index n_permutations,
         std::uint64_t seed, bool signs_only, const Matrix& covariates,
         const Execution& execution) {
        const GeneGroup left = x.group(), right = y.group();
        const ShuffleOptions how{signs_only, basis_view(covariates, right.columns.rows)};
        return to_array(execution.run([&](Runtime& runtime) {
          return permuted_scca(left, right, {1, 1}, options, n_permutations, seed, how, runtime);
        }));
      },
      "x"_a, "y"_a, "options"_a, "n_permutations"_a, "seed"_a, "signs_only"_a, "covariates"_a,
      "execution"_a);
}

void bind_partitions(py::module_& module) {
  py::class_<OwnedExperiments>(module, "Experiments")
      .def(py::init<Matrix, std::vector<std::vector<Index>>, std::optional<Matrix>>(), "table"_a,
           "replicates"_a, "whitening"_a);

  py::class_<PartitionPlan>(module, "PartitionPlan")
      .def(py::init<Index, Index, double, std::uint64_t, Index>(), "n_subsamples"_a,
           "n_partitions"_a, "gene_fraction"_a, "seed"_a, "first"_a = 0);

  py::class_<PartitionWeights>(module, "PartitionWeights")
      .def_property_readonly("factors", array_of(&PartitionWeights::factors))
      .def_property_readonly("support_sizes", array_of(&PartitionWeights::support_sizes))
      .def_readonly("n_unconverged", &PartitionWeights::n_unconverged);

  module.def(
      "knorm_whitening",
      [](const OwnedExperiments& owned, std::uint64_t seed, const Execution& execution) {
        const Experiments experiments = owned.experiments();
        const std::vector<double> whitening = execution.run(
            [&](Runtime& runtime) { return knorm_whitening(experiments, seed, runtime); });
        return Matrix({length(owned.replicates), length(owned.replicates)}, whitening.data());
      },
      "experiments"_a, "seed"_a, "execution"_a);
  module.def(
      "weigh_genes",
      [](const OwnedExperiments& owned, const std::vector<double>& factors,
         const std::vector<std::pair<double, double>>& pairs, const PartitionPlan& plan,
         SolverOptions options, const Execution& execution) {
        const Experiments experiments = owned.experiments();
        std::vector<PenaltyPair> penalties;
        for (const auto& [x, y] : pairs) penalties.push_back({x, y});
        return execution.run([&](Runtime& runtime) {
          return weigh_genes(experiments, factors.data(), penalties, plan, options, runtime);
        });
      },
      "experiments"_a, "penalty_factors"_a, "penalties"_a, "plan"_a, "options"_a, "execution"_a);
}

}  // namespace

void bind_scca(py::module_& module) {
  bind_pair(module);
  bind_partitions(module);
}

}  // namespace netsift::bindings
