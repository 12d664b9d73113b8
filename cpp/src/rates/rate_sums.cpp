#include "netsift/rate_sums.hpp"

#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kGenesPerProduct = 512;
constexpr Index kSamplesPerProduct = 1024;  // whose squares stay in the cache
constexpr Index kPairsPerTask = 4096;

struct UnitRun {
  Index first, last;
  std::int32_t unit;
};

std::vector<UnitRun> runs_of(const BlockUnits& units) {
  std::vector<UnitRun> runs;
  for (Index c = 0; c < length(units.of_samples); ++c) {
    if (c == 0 || units.of_samples[c] != runs.back().unit)
      runs.push_back({c, c, units.of_samples[c]});
    ++runs.back().last;
  }
  return runs;
}

SinglesView squared(SinglesView columns, std::vector<float>& room) {
  room.resize(columns.rows * columns.cols);
  vectorized([columns, out = room.data()] {
    for (Index j = 0; j < columns.cols; ++j) {
      const float* own = columns.column(j);
      for (Index c = 0; c < columns.rows; ++c) out[c + j * columns.rows] = own[c] * own[c];
    }
  });
  return {room.data(), columns.rows, columns.cols};
}

}  // namespace

std::vector<double> gene_sums(const ScoreBlock& block, const BlockUnits& units, Runtime& runtime) {
  const Index n = block.scores.rows, size = kUnitVarianceInfluences + units.count;
  const std::vector<UnitRun> runs = runs_of(units);
  std::vector<double> sums(size * block.scores.cols);
  parallel_for(runtime, block.scores.cols, [&](Index j) {
    const float *t = block.scores.column(j), *a = block.reliabilities.column(j);
    const float* q = block.variance_influences.column(j);
    double* own = &sums[j * size];
    own[kSquaredScores] = dot(t, t, n);
    own[kReliabilities] = sum_of(0, n, [=](Index c) { return a[c]; });
    own[kSquaredReliabilities] = dot(a, a, n);
    for (const auto& [first, last, unit] : runs) {
      own[kUnitVarianceInfluences + unit] += sum_of(first, last, [=](Index c) { return q[c]; });
    }
  });
  return sums;
}

void add_pair_products(SinglesView columns, bool of_squares, Index n_rows, float* sums,
                       Runtime& runtime) {
  // The first rows are cut alike both ways, so that a tile is either on their diagonal or off it.
  std::vector<GeneRange> ranges;
  const auto cut = [&](Index first, Index last) {
    const Index count = Blocks{last - first, kGenesPerProduct}.n_blocks();
    for (Index k = 0; k < count; ++k) {
      ranges.push_back({static_cast<Gene>(first + k * (last - first) / count),
                        static_cast<Gene>(first + (k + 1) * (last - first) / count)});
    }
  };
  cut(0, n_rows);
  const Index n_across = length(ranges);
  cut(n_rows, columns.cols);
  std::vector<std::pair<GeneRange, GeneRange>> tiles;
  for (Index down = 0; down < length(ranges); ++down) {
    for (Index across = 0; across < std::min(down, n_across); ++across) {
      tiles.emplace_back(ranges[across], ranges[down]);
    }
  }
  for (Index k = 0; k < n_across; ++k) tiles.emplace_back(ranges[k], ranges[k]);  // the short ones

  using Rooms = std::pair<std::vector<float>, std::vector<float>>;
  parallel_for_with<Rooms>(runtime, length(tiles), [&](Index task, Rooms& rooms) {
    const auto [rows, cols] = tiles[task];
    const Blocks chunks{columns.rows, kSamplesPerProduct};
    for (Index chunk = 0; chunk < chunks.n_blocks(); ++chunk) {
      const auto part = [&](GeneRange genes, std::vector<float>& room) {
        const SinglesView some = columns.some_rows(chunks.begin(chunk), chunks.end(chunk))
                                     .some_columns(genes.first, genes.last);
        return of_squares ? squared(some, room) : some;
      };
      float* out = sums + rows.first + cols.first * n_rows;
      if (rows.first == cols.first) {
        add_upper_self_product(part(rows, rooms.first), out, n_rows);
      } else {
        add_cross_product(part(rows, rooms.first), part(cols, rooms.second), out, n_rows);
      }
      runtime.checkpoint();
    }
  });
}

void add_unit_residuals(const ScoreBlock& block, const BlockUnits& units,
                        const std::vector<double>& bends, double dof_factor, const EdgeList& pairs,
                        float* sums, Runtime& runtime) {
  const std::vector<UnitRun> runs = runs_of(units);
  const Blocks tasks{length(pairs), kPairsPerTask};
  parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
    for (Index k = tasks.begin(task); k < tasks.end(task); ++k) {
      const auto [i, j, weight] = pairs[k];
      const float *t = block.scores.column(i), *a = block.reliabilities.column(i);
      const float *s = block.scores.column(j), *b = block.reliabilities.column(j);
      const auto factor = static_cast<float>(dof_factor), ratio = static_cast<float>(weight);
      const auto own = static_cast<float>(weight * bends[i]);
      const auto other = static_cast<float>(weight * bends[j]);
      for (const auto& [first, last, unit] : runs) {
        sums[unit + k * units.count] += static_cast<float>(sum_of(first, last, [=](Index c) {
          return (factor * t[c] - other * a[c]) * s[c] - (ratio * a[c] + own * t[c]) * b[c];
        }));
      }
    }
  });
}

}  // namespace netsift
