#include "netsift/pair_products.hpp"

#include "linalg/kernels.hpp"
#include "linalg/rounded_products.hpp"
#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kGenesPerProduct = 512;
constexpr Index kSamplesPerProduct = 1024;  // whose squares stay in the cache
constexpr Index kMirrored = 64;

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

void add_pair_products(SinglesView columns, bool of_squares, Index n_rows, Index n_known,
                       float* sums, Runtime& runtime) {
  if (kernels().multiply_panels && columns.rows >= kFewestRounded) {
    return add_rounded_products(columns, of_squares, n_rows, n_known, sums, runtime);
  }
  // The first rows are cut alike both ways, so that a tile is either on their diagonal or off it.
  std::vector<GeneRange> ranges;
  const auto cut = [&](Index first, Index last) {
    const Index count = Blocks{last - first, kGenesPerProduct}.n_blocks();
    for (Index k = 0; k < count; ++k) {
      ranges.push_back({static_cast<Gene>(first + k * (last - first) / count),
                        static_cast<Gene>(first + (k + 1) * (last - first) / count)});
    }
  };
  cut(0, n_known);
  const Index first_down = length(ranges);
  cut(n_known, n_rows);
  const Index n_across = length(ranges);
  cut(n_rows, columns.cols);
  std::vector<std::pair<GeneRange, GeneRange>> tiles;
  for (Index down = first_down; down < length(ranges); ++down) {
    for (Index across = 0; across < std::min(down, n_across); ++across) {
      tiles.emplace_back(ranges[across], ranges[down]);
    }
  }
  for (Index k = first_down; k < n_across; ++k) {
    tiles.emplace_back(ranges[k], ranges[k]);  // the short ones come last
  }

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

std::vector<float> self_product(SinglesView columns, Runtime& runtime) {
  const Index p = columns.cols;
  std::vector<float> sums(p * p);
  add_pair_products(columns, false, p, 0, sums.data(), runtime);
  const Blocks strips{p, kMirrored};
  parallel_for(runtime, strips.n_blocks(), [&](Index strip) {
    for (Index i = strips.begin(strip); i < p; ++i) {
      for (Index j = strips.begin(strip); j < std::min<Index>(strips.end(strip), i); ++j) {
        sums[i + j * p] = sums[j + i * p];
      }
    }
  });
  return sums;
}

}  // namespace netsift
