#include "linalg/coarse_gram.hpp"

#include <cmath>
#include <cstring>

#include "linalg/bits.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kOne = 32767;  // what a correlation of 1 becomes
// What a vector's l1 norm becomes. The rest of the 16 bits is room for rounding and the margin.
constexpr double kNorm = 30000;
constexpr std::int16_t kNeverExceeded = -32768;

// The shift makes truncation round to the nearest, in a form that compilers vectorise.
std::int16_t rounded(double x) {
  return static_cast<std::int16_t>(static_cast<std::int32_t>(x + 32768.5) - 32768);
}

Index padded(Index size) { return (size + kCoarseRun - 1) / kCoarseRun * kCoarseRun; }

// Where the run of entries that equal values[first] ends.
Index end_of_run(const std::vector<double>& values, Index first) {
  constexpr Index kLeap = 64;
  const double* x = values.data();
  Index last = first;
  while (last + 1 < length(values) && x[last + 1] == x[last]) {
    ++last;
    if (last % kLeap != 0) continue;
    while (last + kLeap < length(values) &&
           std::memcmp(x + last, x + last + 1, kLeap * sizeof *x) == 0)
      last += kLeap;
  }
  return last + 1;
}

}  // namespace

void CoarseBounds::assign(const std::vector<double>& bounds) {
  fractions_.assign(padded(length(bounds)), kNeverExceeded);
  largest_ = 1e-100;
  // Equal bounds usually come in long runs, each of which is converted once.
  const auto for_each_run = [&](auto visit) {
    for (Index first = 0, end; first < length(bounds); first = end) {
      end = end_of_run(bounds, first);
      if (bounds[first] < kInfinity) visit(bounds[first], first, end - first);
    }
  };
  for_each_run([&](double bound, Index, Index) { largest_ = std::max(largest_, bound); });
  for_each_run([&](double bound, Index first, Index count) {
    std::fill_n(&fractions_[first], count, static_cast<std::int16_t>(bound / largest_ * kOne));
  });
}

Index CoarseBounds::mark(const std::int16_t* product, CoarseScale scale, double bar,
                         std::vector<std::uint64_t>& marks) const {
  // Raising the factor to 1 hides nothing, since the margin alone exceeds that.
  const double factor = std::max(1.0, std::min(kOne, bar * largest_ / scale.unit));
  marks.resize(fractions_.size() / 64);
  return kernels().mark_exceeding(product, scale.margin, static_cast<std::int16_t>(factor),
                                  fractions_.data(), length(fractions_), marks.data());
}

void CoarseGram::assign(MatrixView correlations, Runtime& runtime) {
  const Index p = correlations.cols;
  exact_ = correlations;
  padded_size_ = padded(p);
  stride_ = padded_size_ + 32;  // an odd number of cache lines, so that rows spread over the cache
  entries_ = memory_.reserve<std::int16_t>(stride_ * p);
  const Blocks blocks{p, 256};
  parallel_for(runtime, blocks.n_blocks(), [&](Index block) {
    for (Index j = blocks.begin(block); j < blocks.end(block); ++j) {
      std::int16_t* column = entries_ + j * stride_;
      std::transform(exact_.column(j), exact_.column(j + 1), column,
                     [](double entry) { return rounded(kOne * entry); });
      std::fill(column + p, column + stride_, std::int16_t{0});
    }
  });
}

// Each term is off by at most 1/2 for its weight and 1/2 for its product. The matrix's own rounding
// adds 1/2 in all, and so does that of the limit in mark().
CoarseScale CoarseGram::round(const SparseVector& v, std::int16_t* weights) {
  double norm = 1e-100;
  for (const double value : v.value) norm += std::abs(value);
  const double scale = kNorm / norm;
  for (Index k = 0; k < v.size(); ++k) weights[k] = rounded(scale * v.value[k]);
  return {(kOne + 1) / (kOne * scale), static_cast<std::int16_t>(v.size() + 2)};
}

void CoarseGram::refine(const SparseVector& v, const Gene* rows, Index count,
                        double* product) const {
  constexpr Index kAtOnce = 6;  // rows, whose cache misses then overlap
  for (Index first = 0; first < count; first += kAtOnce) {
    Index some[kAtOnce];
    for (Index r = 0; r < kAtOnce; ++r) some[r] = rows[std::min(first + r, count - 1)];
    double sums[kAtOnce] = {};
    for (Index k = 0; k < v.size(); ++k) {
      const double* column = exact_.column(v.index[k]);
      for (Index r = 0; r < kAtOnce; ++r) sums[r] += v.value[k] * column[some[r]];
    }
    for (Index r = 0; r < kAtOnce; ++r) product[some[r]] = sums[r];
  }
}

Index list_marked(const std::vector<std::uint64_t>& marks, Gene* found) {
  Gene* end = found;
  for (Index word = 0; word < length(marks); ++word) end = list_bits(marks[word], 64 * word, end);
  return end - found;
}

}  // namespace netsift
