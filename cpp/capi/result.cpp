#include <sstream>

#include "handles.hpp"

using namespace netsift;
using namespace netsift::capi;

void netsift_result::put(netsift_field field, Place place, std::vector<double> values) {
  arrays[{field, place.step, place.condition}] = {std::move(values), {}, {}, false};
}

void netsift_result::put(netsift_field field, Place place, const EdgeList& entries) {
  Array& array = arrays[{field, place.step, place.condition}] = {{}, {}, {}, true};
  for (const auto& [row, column, value] : entries) {
    array.rows.push_back(row);
    array.columns.push_back(column);
    array.values.push_back(value);
  }
}

void netsift_result::put(Place place, const Convergence& convergence) {
  put(NETSIFT_KKT_RESIDUAL, place, std::vector{convergence.kkt_residual});
  if (convergence.converged || !shortfall.empty()) return;
  std::ostringstream message;
  message << "Step " << place.step << " did not converge: the KKT residual is "
          << convergence.kkt_residual << " after " << convergence.iterations
          << " iterations. Raise max_iter or the penalty.";
  shortfall = message.str();
}

EdgeList netsift::capi::entries_of(const Coefficients& b) {
  EdgeList entries;
  for (Gene j = 0; j + 1 < length(b.starts); ++j) {
    for (Index k = b.starts[j]; k < b.starts[j + 1]; ++k) {
      entries.push_back({b.variables[k], j, b.values[k]});
    }
  }
  std::sort(entries.begin(), entries.end(), ByPair());
  return entries;
}

netsift_status netsift_result_get(netsift_context* context, const netsift_result* result, int field,
                                  int64_t step, int64_t condition, netsift_array* array) {
  return guarded(context, [&](Runtime&) {
    given(array, "array") = {};
    const auto found = given(result, "result").arrays.find({field, step, condition});
    require(found != result->arrays.end(), "The result has no field " + std::to_string(field) +
                                               " at step " + std::to_string(step) +
                                               " and condition " + std::to_string(condition) + ".");
    // Even an empty array has addresses, so that callers can tell sparse from dense.
    static constexpr double kNoValue = 0;
    static constexpr std::int32_t kNoIndex = 0;
    const auto& [values, rows, columns, sparse] = found->second;
    *array = {length(values), values.empty() ? &kNoValue : values.data(), nullptr, nullptr};
    if (sparse) array->rows = rows.empty() ? &kNoIndex : rows.data();
    if (sparse) array->columns = columns.empty() ? &kNoIndex : columns.data();
    return "";
  });
}

void netsift_result_free(netsift_result* result) { delete result; }
