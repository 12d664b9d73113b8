// Some cells of a sparse table, as they are stored.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Compressed rows. `places` gives each stored gene its column in a result, or -1 to leave it out.
// The functions throw std::out_of_range for a gene that has no entry there.
template <class Value>
struct SparseRows {
  std::vector<Index> starts, ends;  // of each row's entries
  const Gene* genes;
  const Value* values;
  std::vector<Gene> places;
  Index n_columns;
};

// Writes the rows into a column-major matrix.
template <class Value>
void fill_in(const SparseRows<Value>& rows, float* out, Runtime& runtime);

// Values that are not finite are only counted.
struct Survey {
  std::vector<double> row_totals;  // with each column weighted
  std::vector<double> column_totals;
  std::vector<std::int64_t> n_positive;  // in each column
  std::int64_t n_negative = 0, n_not_finite = 0;
};

template <class Value>
Survey survey(const SparseRows<Value>& rows, const std::vector<double>& weights, Runtime& runtime);

}  // namespace netsift
