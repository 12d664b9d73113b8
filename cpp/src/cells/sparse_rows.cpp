#include "netsift/sparse_rows.hpp"

#include <cmath>
#include <stdexcept>

#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kRowsPerStrip = 16;  // which fill one line of the cache in each column
constexpr Index kSurveyTasks = 8;

// Genes that are left out go to a further column, which saves a branch that they would mislead.
template <class Value>
std::vector<Gene> with_spare_column(const SparseRows<Value>& rows) {
  std::vector<Gene> places = rows.places;
  for (Gene& place : places) place = place < 0 ? static_cast<Gene>(rows.n_columns) : place;
  return places;
}

Gene place_of(Gene gene, const Gene* places, Index count) {
  if (gene < 0 || gene >= count) throw std::out_of_range("an entry lies beyond the last gene");
  return places[gene];
}

}  // namespace

template <class Value>
void fill_in(const SparseRows<Value>& rows, float* out, Runtime& runtime) {
  const std::vector<Gene> places = with_spare_column(rows);
  const Index n = length(rows.starts), p = rows.n_columns;
  const Blocks tasks{n, 8 * kRowsPerStrip};
  using Strip = std::vector<float>;
  parallel_for_with<Strip>(runtime, tasks.n_blocks(), [&](Index task, Strip& strip) {
    // Several spare columns, so that additions to them need not wait for each other.
    constexpr Index kSpare = 8;
    for (Index first = tasks.begin(task); first < tasks.end(task); first += kRowsPerStrip) {
      const Index count = std::min(kRowsPerStrip, n - first);
      strip.assign((p + kSpare) * kRowsPerStrip, 0);
      for (Index row = 0; row < count; ++row) {
        float* own = strip.data() + row;
        for (Index e = rows.starts[first + row], end = rows.ends[first + row]; e < end; ++e) {
          const Index place = place_of(rows.genes[e], places.data(), length(places));
          own[(place + (place == p) * (e & (kSpare - 1))) * kRowsPerStrip] +=
              static_cast<float>(rows.values[e]);
        }
      }
      for (Index j = 0; j < p; ++j) {
        const float* column = &strip[j * kRowsPerStrip];
        if (count == kRowsPerStrip) {  // whose length the compiler knows
          for (Index row = 0; row < kRowsPerStrip; ++row) out[first + row + j * n] = column[row];
        } else {
          std::copy_n(column, count, out + first + j * n);
        }
      }
    }
  });
}

template <class Value>
Survey survey(const SparseRows<Value>& rows, const std::vector<double>& weights, Runtime& runtime) {
  // By the stored genes, which saves looking up each entry's column.
  struct Column {
    double weight = 0, total = 0;
    std::int64_t n_positive = 0, n_negative = 0, n_not_finite = 0;
  };
  const Index n = length(rows.starts), n_stored = length(rows.places);
  std::vector<Column> empty(n_stored);
  for (Index j = 0; j < n_stored; ++j) {
    if (rows.places[j] >= 0) empty[j].weight = weights[rows.places[j]];
  }
  const Blocks tasks{n, 1 + n / kSurveyTasks};
  std::vector<std::vector<Column>> parts(tasks.n_blocks(), empty);
  Survey found{std::vector<double>(n), std::vector<double>(rows.n_columns),
               std::vector<std::int64_t>(rows.n_columns)};
  parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
    Column* columns = parts[task].data();
    for (Index row = tasks.begin(task); row < tasks.end(task); ++row) {
      double total = 0;
      for (Index e = rows.starts[row], end = rows.ends[row]; e < end; ++e) {
        const Gene gene = rows.genes[e];
        if (gene < 0 || gene >= n_stored)
          throw std::out_of_range("an entry lies beyond the last gene");
        Column& column = columns[gene];
        const double value = rows.values[e];
        if (value > 0 && value < kInfinity) {
          ++column.n_positive;
        } else if (std::isfinite(value)) {
          column.n_negative += value < 0;
        } else {
          ++column.n_not_finite;
          continue;
        }
        column.total += value;
        total += column.weight * value;
      }
      found.row_totals[row] = total;
    }
  });
  for (const std::vector<Column>& part : parts) {
    for (Index j = 0; j < n_stored; ++j) {
      if (rows.places[j] < 0) continue;
      found.column_totals[rows.places[j]] += part[j].total;
      found.n_positive[rows.places[j]] += part[j].n_positive;
      found.n_negative += part[j].n_negative;
      found.n_not_finite += part[j].n_not_finite;
    }
  }
  return found;
}

template void fill_in(const SparseRows<float>&, float*, Runtime&);
template void fill_in(const SparseRows<double>&, float*, Runtime&);
template Survey survey(const SparseRows<float>&, const std::vector<double>&, Runtime&);
template Survey survey(const SparseRows<double>&, const std::vector<double>&, Runtime&);

}  // namespace netsift
