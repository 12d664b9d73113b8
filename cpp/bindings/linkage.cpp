#include "netsift/linkage.hpp"

#include "common.hpp"
#include "netsift/tightness.hpp"

namespace netsift::bindings {

void bind_linkage(py::module_& module) {
  module.def(
      "link_genes",
      [](const std::vector<Matrix>& tables, double least_correlation, double least_similarity,
         bool is_signed, const std::vector<double>& sizes, const Execution& execution) {
        std::vector<MatrixView> views;
        for (const Matrix& z : tables) views.push_back(view(z));
        const LinkageOptions options{least_correlation, least_similarity, is_signed, sizes};
        return to_array(
            execution.run([&](Runtime& runtime) { return link_genes(views, options, runtime); }));
      },
      "tables"_a, "least_correlation"_a, "least_similarity"_a, "is_signed"_a, "sizes"_a,
      "execution"_a);

  module.def(
      "tightest_in_noise",
      [](const Singles& values, const Vector<Index>& rows, const std::vector<Index>& sizes,
         std::uint64_t seed, const Execution& execution) {
        const SinglesView table = singles_view(values);
        std::vector<std::vector<Index>> subsamples;
        for (Index b = 0; b < rows.shape(0); ++b) {
          subsamples.emplace_back(rows.data(b, 0), rows.data(b, 0) + rows.shape(1));
        }
        return to_array(execution.run([&](Runtime& runtime) {
          return tightest_in_noise(table, subsamples, sizes, seed, runtime);
        }));
      },
      "values"_a, "subsamples"_a, "sizes"_a, "seed"_a, "execution"_a);
}

}  // namespace netsift::bindings
