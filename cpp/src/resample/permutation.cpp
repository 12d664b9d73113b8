#include "netsift/permutation.hpp"

#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "netsift/random.hpp"
#include "resample/parallel.hpp"
#include "resample/sample_set.hpp"

namespace netsift {
namespace {

// The conditions one under another, each at unit variance.
std::vector<double> pool(const Design& design, Index n_rows, Runtime& runtime) {
  std::vector<double> pooled(n_rows * design.tables.front().cols);
  Sample sample(GramStorage::kOnDemand);
  Index first = 0;
  for (const MatrixView& table : design.tables) {
    sample.assign(table, runtime);
    const double scale = std::sqrt(static_cast<double>(table.rows - 1));
    for (Index j = 0; j < table.cols; ++j) {
      for (Index i = 0; i < table.rows; ++i) {
        pooled[first + i + j * n_rows] = scale * sample.standardized()(i, j);
      }
    }
    first += table.rows;
  }
  return pooled;
}

std::vector<Index> shuffled_rows(const Design& design, Index n_rows, std::uint64_t seed,
                                 Index number) {
  std::vector<Index> rows(n_rows);
  std::iota(rows.begin(), rows.end(), 0);
  if (number == 0) return rows;
  RandomStream stream(~seed, static_cast<std::uint64_t>(number));  // not a bootstrap's stream
  const Index stride = design.paired ? design.tables.front().rows : 1;
  for (Index first = 0; first < stride; ++first) {
    stream.shuffle(&rows[first], n_rows / stride, stride);
  }
  return rows;
}

// One result of measure(samples) for the data, and one for each permutation.
template <class Measure>
auto measure_permutations(const Design& design, const PermutationPlan& plan, GramStorage storage,
                          Runtime& runtime, Measure measure) {
  Index n_rows = 0;
  for (const MatrixView& table : design.tables) n_rows += table.rows;
  const std::vector<double> pooled = pool(design, n_rows, runtime);
  std::vector<decltype(measure(Samples()))> results(plan.count);
  runtime.expect(length(results));
  parallel_for_with<SampleSet>(runtime, length(results), [&](Index number, SampleSet& samples) {
    const std::vector<Index> rows = shuffled_rows(design, n_rows, plan.seed, plan.first + number);
    auto next = rows.begin();
    for (Index c = 0; c < length(design.tables); ++c) {
      std::vector<Draw> draws(design.tables[c].rows);
      for (Draw& draw : draws) draw = {*next++, 1};
      samples.at(c, storage).assign({pooled.data(), n_rows, design.tables[c].cols}, draws, runtime);
    }
    results[number] = measure(samples.all());
    runtime.advance();
  });
  return results;
}

std::vector<double> correlation_shifts(MatrixView x, MatrixView y, Runtime& runtime) {
  constexpr Index kTile = 256;
  constexpr double kAlmostOne = 1 - 1e-6;  // keeps duplicate genes finite
  std::vector<double> shifts(x.cols), first(kTile * kTile), second(kTile * kTile);
  for (Index col = 0; col < x.cols; col += kTile) {
    const Index n_cols = std::min(kTile, x.cols - col);
    for (Index row = 0; row <= col; row += kTile) {
      const Index n_rows = std::min(kTile, x.cols - row);
      cross_product(column_range(x, row, n_rows), column_range(x, col, n_cols), first.data(),
                    kTile);
      cross_product(column_range(y, row, n_rows), column_range(y, col, n_cols), second.data(),
                    kTile);
      for (Index j = 0; j < n_cols; ++j) {
        for (Index i = 0; i < std::min(n_rows, col + j - row); ++i) {
          const double a = kAlmostOne * first[i + j * kTile];
          const double b = kAlmostOne * second[i + j * kTile];
          const double shift = std::log((1 + a) * (1 - b) / ((1 - a) * (1 + b))) / 2;
          shifts[row + i] += shift * shift;
          shifts[col + j] += shift * shift;
        }
      }
      runtime.checkpoint();
    }
  }
  return shifts;
}

}  // namespace

Contrast SpecificEdges::contrast(const Samples& samples, const PenaltyPath& path,
                                 Runtime& runtime) const {
  EdgeList all;
  Contrast specific;
  select(samples, path, runtime,
         [&](Index step, Index condition, const EdgeList& network, const Convergence& convergence) {
           if (step + 1 < model_.n_steps(path)) return;
           for (const Edge& edge : network) {
             all.push_back({edge.source, edge.target, static_cast<double>(condition)});
           }
           specific.convergence.merge(convergence);
         });
  std::sort(all.begin(), all.end(), ByPair());
  for (auto edge = all.begin(); edge != all.end();) {
    const auto next = std::upper_bound(edge, all.end(), *edge, ByPair());
    if (next - edge == 1) specific.differences.push_back(*edge);
    edge = next;
  }
  return specific;
}

std::vector<Contrast> permuted_contrasts(const NetworkModel& model, const Design& design,
                                         const PenaltyPath& path, const PermutationPlan& plan,
                                         Runtime& runtime) {
  return measure_permutations(
      design, plan, GramStorage::kAuto, runtime,
      [&](const Samples& samples) { return model.contrast(samples, path, runtime); });
}

std::vector<std::vector<double>> permuted_correlation_shifts(const Design& design,
                                                             const PermutationPlan& plan,
                                                             Runtime& runtime) {
  return measure_permutations(
      design, plan, GramStorage::kOnDemand, runtime, [&](const Samples& samples) {
        return correlation_shifts(samples[0]->standardized(), samples[1]->standardized(), runtime);
      });
}

}  // namespace netsift
