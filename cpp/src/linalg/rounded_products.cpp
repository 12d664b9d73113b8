#include "linalg/rounded_products.hpp"

#include <cmath>
#include <cstring>

#include "linalg/buffer.hpp"
#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kWidth = kScreenGenes;
constexpr Index kRowsPerPanel = 512;
constexpr Index kRowsAtOnce = 4 * kRowsPerPanel;
constexpr Index kPanelsPerTile = 12;  // of either side, which stay in the second cache
// What a column's length becomes. By Cauchy-Schwarz, no partial sum of products leaves 32 bits.
constexpr float kScale = 32000;

// Returns the unit, with which the integers have the length that the values had.
float round_column(const float* values, Index n, bool of_squares, std::int16_t* out) {
  float own[kRowsPerPanel];
  const float* x = of_squares ? own : values;
  vectorized([&] {
    for (Index c = 0; of_squares && c < n; ++c) own[c] = values[c] * values[c];
  });
  const double squares = dot(x, x, n);
  if (!(squares > 1e-30 && squares < kInfinity)) {
    std::fill_n(out, n, std::int16_t{0});
    return static_cast<float>(0 * squares);
  }
  const auto scale = static_cast<float>(kScale / std::sqrt(squares));
  const std::int32_t rounded_squares = vectorized([=] {
    std::int32_t sum = 0;
    for (Index c = 0; c < n; ++c) {
      out[c] = static_cast<std::int16_t>(scale * x[c] + std::copysign(0.5f, x[c]));
      sum += out[c] * out[c];
    }
    return sum;
  });
  return static_cast<float>(std::sqrt(squares / rounded_squares));
}

// Some rows of all columns, as chunks of rows x panels.
class Panels {
 public:
  void assign(SinglesView columns, bool of_squares, Runtime& runtime) {
    chunks_ = {columns.rows, kRowsPerPanel};
    n_panels_ = Blocks{columns.cols, kWidth}.n_blocks();
    entries_.reserve<std::int16_t>(n_chunks() * n_panels_ * kWidth * 2 * depth(0));
    units_.assign(n_chunks() * n_panels_ * kWidth, 0);
    parallel_for(runtime, n_panels_, [&](Index panel) {
      for (Index chunk = 0; chunk < n_chunks(); ++chunk) fill(chunk, panel, columns, of_squares);
    });
  }

  Index n_chunks() const { return chunks_.n_blocks(); }
  Index depth(Index chunk) const { return (chunks_.end(chunk) - chunks_.begin(chunk) + 1) / 2; }
  Panel at(Index chunk, Index panel) const {
    const Index first = (chunk * n_panels_ + panel) * kWidth;
    return {entries_.data<std::int16_t>() + first * 2 * depth(0), &units_[first]};
  }

 private:
  void fill(Index chunk, Index panel, SinglesView columns, bool of_squares) {
    const Index first = (chunk * n_panels_ + panel) * kWidth, n_pairs = depth(chunk);
    const SinglesView some = columns.some_rows(chunks_.begin(chunk), chunks_.end(chunk));
    std::int16_t* out = entries_.data<std::int16_t>() + first * 2 * depth(0);
    for (Index lane = 0; lane < kWidth; ++lane) {
      std::int16_t own[kRowsPerPanel] = {};
      if (const Index j = panel * kWidth + lane; j < some.cols) {
        units_[first + lane] = round_column(some.column(j), some.rows, of_squares, own);
      }
      for (Index k = 0; k < n_pairs; ++k) {
        std::memcpy(out + 2 * (k * kWidth + lane), own + 2 * k, 2 * sizeof *own);
      }
    }
  }

  Blocks chunks_{0, kRowsPerPanel};
  Index n_panels_ = 0;
  Buffer entries_;
  std::vector<float> units_;
};

// The entries that are wanted: the first rows of the later columns, down to the diagonal.
struct Sums {
  float* data;
  Index n_rows, n_known, n_columns;

  void add(const Panels& panels, Index chunk, Index left, Index right) const {
    const Index row = left * kWidth, col = right * kWidth;
    const auto multiply = [&](float* out, Index stride) {
      kernels().multiply_panels(panels.at(chunk, left), panels.at(chunk, right),
                                panels.depth(chunk), out, stride);
    };
    if (left < right && row + kWidth <= n_rows && col >= n_known && col + kWidth <= n_columns) {
      return multiply(data + row + col * n_rows, n_rows);
    }
    float block[kWidth * kWidth] = {};
    multiply(block, kWidth);
    for (Index k = std::max(col, n_known); k < std::min(col + kWidth, n_columns); ++k) {
      for (Index i = row; i < std::min({row + kWidth, n_rows, k + 1}); ++i) {
        data[i + k * n_rows] += block[i - row + (k - col) * kWidth];
      }
    }
  }
};

}  // namespace

void add_rounded_products(SinglesView columns, bool of_squares, Index n_rows, Index n_known,
                          float* sums, Runtime& runtime) {
  const Sums out{sums, n_rows, n_known, columns.cols};
  const Blocks across{Blocks{n_rows, kWidth}.n_blocks(), kPanelsPerTile};
  const Blocks down{Blocks{columns.cols, kWidth}.n_blocks(), kPanelsPerTile};
  std::vector<std::pair<Index, Index>> tiles;
  for (Index b = down.n_blocks() - 1; b >= n_known / kWidth / kPanelsPerTile; --b) {
    for (Index a = 0; a <= b && a < across.n_blocks(); ++a) tiles.emplace_back(a, b);
  }
  Panels panels;
  const Blocks parts{columns.rows, kRowsAtOnce};
  for (Index part = 0; part < parts.n_blocks(); ++part) {
    panels.assign(columns.some_rows(parts.begin(part), parts.end(part)), of_squares, runtime);
    parallel_for(runtime, length(tiles), [&](Index task) {
      const auto [a, b] = tiles[task];
      for (Index chunk = 0; chunk < panels.n_chunks(); ++chunk) {
        for (Index right = down.begin(b); right < down.end(b); ++right) {
          for (Index left = across.begin(a); left < std::min<Index>(across.end(a), right + 1);
               ++left) {
            out.add(panels, chunk, left, right);
          }
        }
      }
    });
  }
}

}  // namespace netsift
