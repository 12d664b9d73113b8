// Hidden factors, and the forward selection that they and the twins of a table rest on.
#include "netsift/factors.hpp"

#include <numeric>

#include "common.hpp"
#include "netsift/forward_selection.hpp"

namespace netsift::bindings {

void bind_factors(py::module_& module) {
  module.def(
      "find_hidden_factors",
      [](const Matrix& values, Index lost_dof, const Execution& execution) {
        const MatrixView table = view(values);
        const HiddenFactors found = execution.run(
            [&](Runtime& runtime) { return find_hidden_factors(table, lost_dof, runtime); });
        return py::make_tuple(to_matrix(found.scores, table.rows, found.count),
                              to_array(found.kept), to_array(found.trimmed), found.lost_dof);
      },
      "values"_a, "lost_dof"_a, "execution"_a);

  module.def(
      "related_genes",
      [](const Sample& sample, Index lost_dof, const Execution& execution) {
        return to_array(execution.run(
            [&](Runtime& runtime) { return related_genes(sample, lost_dof, runtime); }));
      },
      "sample"_a, "lost_dof"_a, "execution"_a);

  module.def(
      "select_forward",
      [](const Sample& sample, Index n_samples, Index most_predictors, bool earlier_only,
         Index n_candidates, const Execution& execution) {
        std::vector<Gene> genes(sample.n_genes());
        std::iota(genes.begin(), genes.end(), 0);
        const ForwardOptions options{n_samples, most_predictors, earlier_only, n_candidates};
        const std::vector<SparseVector> parents = execution.run([&](Runtime& runtime) {
          return select_forward(sample.correlation(), genes, options, runtime);
        });
        EdgeList edges;
        for (const Gene j : genes) {
          for (Index k = 0; k < parents[j].size(); ++k) {
            edges.push_back({parents[j].index[k], j, parents[j].value[k]});
          }
        }
        return to_arrays(edges);
      },
      "sample"_a, "n_samples"_a, "most_predictors"_a, "earlier_only"_a, "n_candidates"_a,
      "execution"_a);
}

}  // namespace netsift::bindings
