#include "netsift/sparse_rows.hpp"

#include <cmath>
#include <stdexcept>

#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kRowsPerStrip = 16;  // which fill one line of the cache in each column
constexpr Index kSurveyTasks = 8;

// Genes that are left out go to spare columns, which saves a branch that they would mislead. There
// are several, so that additions to them need not wait for each other.
constexpr Gene kSpare = 16;

template <class Value>
std::vector<Gene> with_spare_columns(const SparseRows<Value>& rows) {
  std::vector<Gene> places = rows.places;
  for (Gene j = 0; j < length(places); ++j) {
    if (places[j] < 0) places[j] = static_cast<Gene>(rows.n_columns) + j % kSpare;
  }
  return places;
}

// A row's entries, whose genes are known to exist.
template <class Value>
struct Row {
  Row(const SparseRows<Value>& rows, Index row)
      : genes(rows.genes + rows.starts[row]),
        values(rows.values + rows.starts[row]),
        size(rows.ends[row] - rows.starts[row]) {
    const std::uint32_t last = vectorized([own = genes, n = size] {
      std::uint32_t most = 0;
      for (Index e = 0; e < n; ++e) most = std::max(most, static_cast<std::uint32_t>(own[e]));
      return most;
    });
    if (size > 0 && last >= rows.places.size()) {
      throw std::out_of_range("an entry lies beyond the last gene");
    }
  }

  bool is_positive_and_finite() const {
    return vectorized([own = values, n = size] {
      int n_odd = 0;
      for (Index e = 0; e < n; ++e) {
        n_odd += !((own[e] > 0) & (own[e] <= std::numeric_limits<Value>::max()));
      }
      return n_odd == 0;
    });
  }

  const Gene* genes;
  const Value* values;
  Index size;
};

// The survey of one stored gene.
struct Column {
  double total = 0, n_positive = 0;
};
struct OddValues {
  std::int64_t n_negative = 0, n_not_finite = 0;
};

// These two return the row's weighted total.
template <class Value>
double add_plain(Row<Value> row, const double* weights, Column* columns) {
  double totals[2] = {};
  const auto add = [&](Index e, double& total) {
    const Gene gene = row.genes[e];
    const double value = row.values[e];
    columns[gene] = {columns[gene].total + value, columns[gene].n_positive + 1};
    total += weights[gene] * value;
  };
  for (Index e = 0; e + 1 < row.size; e += 2) add(e, totals[0]), add(e + 1, totals[1]);
  if (row.size % 2) add(row.size - 1, totals[0]);
  return totals[0] + totals[1];
}

template <class Value>
double add_any(Row<Value> row, const double* weights, Column* columns, const Gene* places,
               OddValues& odd) {
  double total = 0;
  for (Index e = 0; e < row.size; ++e) {
    const Gene gene = row.genes[e];
    const double value = row.values[e];
    if (!std::isfinite(value)) {
      odd.n_not_finite += places[gene] >= 0;
      continue;
    }
    odd.n_negative += value < 0 && places[gene] >= 0;
    columns[gene].n_positive += value > 0;
    columns[gene].total += value;
    total += weights[gene] * value;
  }
  return total;
}

}  // namespace

template <class Value>
void fill_in(const SparseRows<Value>& rows, float* out, Runtime& runtime) {
  const std::vector<Gene> places = with_spare_columns(rows);
  const Index n = length(rows.starts), p = rows.n_columns;
  const Index width = (p + kSpare) | 16;  // an odd number of lines suits the cache
  const Blocks tasks{n, 8 * kRowsPerStrip};
  using Strip = std::vector<float>;
  parallel_for_with<Strip>(runtime, tasks.n_blocks(), [&](Index task, Strip& strip) {
    strip.resize(width * kRowsPerStrip);
    for (Index first = tasks.begin(task); first < tasks.end(task); first += kRowsPerStrip) {
      const Index count = std::min(kRowsPerStrip, n - first);
      for (Index k = 0; k < count; ++k) {
        const auto [genes, values, size] = Row(rows, first + k);
        const Gene* place = places.data();
        float* own = &strip[k * width];
        std::fill_n(own, width, 0.0f);
        for (Index e = 0; e < size; ++e) own[place[genes[e]]] += static_cast<float>(values[e]);
      }
      const auto turn = [=, from = strip.data(), to = out + first](auto n_rows) {
        for (Index j = 0; j < p; ++j) {
          for (Index k = 0; k < n_rows; ++k) to[k + j * n] = from[j + k * width];
        }
      };
      count == kRowsPerStrip ? turn(std::integral_constant<Index, kRowsPerStrip>()) : turn(count);
    }
  });
}

// It goes by the stored genes, which saves looking up each entry's column.
template <class Value>
Survey survey(const SparseRows<Value>& rows, const std::vector<double>& weights, Runtime& runtime) {
  const Index n = length(rows.starts), n_stored = length(rows.places);
  std::vector<double> of_stored;
  for (const Gene place : rows.places) of_stored.push_back(place < 0 ? 0 : weights[place]);
  const Blocks tasks{n, 1 + n / kSurveyTasks};
  std::vector<std::pair<std::vector<Column>, OddValues>> parts(tasks.n_blocks());
  Survey found{std::vector<double>(n), std::vector<double>(rows.n_columns),
               std::vector<std::int64_t>(rows.n_columns)};
  parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
    auto& [columns, odd] = parts[task];
    columns.resize(n_stored);
    for (Index k = tasks.begin(task); k < tasks.end(task); ++k) {
      const Row row(rows, k);
      found.row_totals[k] =
          row.is_positive_and_finite()
              ? add_plain(row, of_stored.data(), columns.data())
              : add_any(row, of_stored.data(), columns.data(), rows.places.data(), odd);
    }
  });
  for (const auto& [columns, odd] : parts) {
    found.n_negative += odd.n_negative;
    found.n_not_finite += odd.n_not_finite;
    for (Index j = 0; j < n_stored; ++j) {
      if (rows.places[j] < 0) continue;
      found.column_totals[rows.places[j]] += columns[j].total;
      found.n_positive[rows.places[j]] += static_cast<std::int64_t>(columns[j].n_positive);
    }
  }
  return found;
}

template void fill_in(const SparseRows<float>&, float*, Runtime&);
template void fill_in(const SparseRows<double>&, float*, Runtime&);
template Survey survey(const SparseRows<float>&, const std::vector<double>&, Runtime&);
template Survey survey(const SparseRows<double>&, const std::vector<double>&, Runtime&);

}  // namespace netsift
