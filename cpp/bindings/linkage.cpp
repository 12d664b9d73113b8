#include "netsift/linkage.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_linkage(py::module_& module) {
  module.def(
      "link_genes",
      [](const Matrix& z, double least_correlation, double least_similarity,
         const Execution& execution) {
        const MatrixView table = view(z);
        return to_array(execution.run([&](Runtime& runtime) {
          return link_genes(table, {least_correlation, least_similarity}, runtime);
        }));
      },
      "z"_a, "least_correlation"_a, "least_similarity"_a, "execution"_a);
}

}  // namespace netsift::bindings
