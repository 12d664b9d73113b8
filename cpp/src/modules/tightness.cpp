#include "netsift/tightness.hpp"

#include <cmath>

#include "linalg/singles.hpp"
#include "netsift/pair_products.hpp"
#include "netsift/random.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kStarts = 32;
constexpr int kSteps = 5;
constexpr Index kGenesPerTask = 256;

std::vector<float> shuffled_apart(SinglesView values, const std::vector<Index>& rows,
                                  std::uint64_t seed, Runtime& runtime) {
  const Index n = length(rows);
  std::vector<float> z(n * values.cols);
  const Blocks tasks{values.cols, kGenesPerTask};
  parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
    for (Gene j = tasks.begin(task); j < tasks.end(task); ++j) {
      float* own = &z[j * n];
      RandomStream random(seed, j);
      for (Index c = 0; c < n; ++c) {  // Fisher and Yates's, inside out
        const auto place =
            static_cast<Index>(unit_interval(random.next()) * static_cast<double>(c + 1));
        own[c] = own[place];
        own[place] = values.column(j)[rows[c]] - values.column(j)[rows[0]];
      }
      const auto mean = static_cast<float>(sum_of(0, n, [=](Index c) { return own[c]; }) /
                                           static_cast<double>(n));
      for (Index c = 0; c < n; ++c) own[c] -= mean;
      const auto scale = static_cast<float>(1 / std::sqrt(std::max(dot(own, own, n), 1e-30)));
      for (Index c = 0; c < n; ++c) own[c] *= scale;
    }
  });
  return z;
}

// The correlations of a standardised table, which are stored if that takes little more room.
class Noise {
 public:
  Noise(SinglesView z, Runtime& runtime)
      : z_(z), is_stored_(products_are_worth_storing(z.rows, z.cols)) {
    if (is_stored_) correlations_ = self_product(z, runtime);
    choose_starts(runtime);
  }

  double tightest(Index size) const {
    const Index p = z_.cols, count = length(starts_);
    const SinglesView columns = is_stored_ ? SinglesView{correlations_.data(), p, p} : z_;
    std::vector<float> blends, loadings(p * count), weights(p);
    for (const Gene j : starts_)
      blends.insert(blends.end(), columns.column(j), columns.column(j + 1));
    double found = 0;
    for (int step = 1; step <= kSteps; ++step) {
      if (!is_stored_) cross_product(z_, {blends.data(), z_.rows, count}, loadings.data());
      for (Index k = 0; k < count; ++k) {
        float* blend = &blends[k * columns.rows];
        std::copy_n(is_stored_ ? blend : &loadings[k * p], p, weights.data());
        keep_largest(weights, size);
        std::fill_n(blend, columns.rows, 0.0f);
        for (Index j = 0; j < p; ++j) {
          if (weights[j] != 0) add_multiple(weights[j], columns.column(j), blend, columns.rows);
        }
        found = std::max(found, dot(blend, is_stored_ ? weights.data() : blend, columns.rows));
      }
    }
    return found;
  }

 private:
  // A size that just `count` weights reach, but for ties. Counting in vectors is far quicker than
  // a selection, whose branches noise makes unpredictable.
  static float size_reached_by(const std::vector<float>& weights, Index count) {
    const float* each = weights.data();
    const Index p = length(weights);
    const auto n_reaching = [=](float size) {
      return static_cast<Index>(
          sum_of(0, p, [=](Index j) { return std::abs(each[j]) >= size ? 1.0f : 0.0f; }));
    };
    // By Chebyshev's inequality, fewer than `count` reach the upper end.
    float low = 0;
    auto high = static_cast<float>(2 * std::sqrt(dot(each, each, p) / static_cast<double>(count)));
    for (float middle = high / 2; low < middle && middle < high; middle = (low + high) / 2) {
      const Index found = n_reaching(middle);
      if (found == count) return middle;
      (found > count ? low : high) = middle;
    }
    return low;
  }

  // At unit length.
  static void keep_largest(std::vector<float>& weights, Index count) {
    const float least = size_reached_by(weights, count);
    for (float& weight : weights) weight = std::abs(weight) < least ? 0 : weight;
    const double squares = dot(weights.data(), weights.data(), length(weights));
    for (float& weight : weights)
      weight *= static_cast<float>(1 / std::sqrt(std::max(squares, 1e-30)));
  }

  // Chance groups grow from the genes that lean most on the table's own leading directions.
  void choose_starts(Runtime& runtime) {
    const Index n = z_.rows, p = z_.cols;
    std::vector<double> leanings(p);
    std::vector<float> outer;
    if (!is_stored_) {
      std::vector<float> turned(n * p);
      for (Index j = 0; j < p; ++j) {
        for (Index c = 0; c < n; ++c) turned[j + c * p] = z_.column(j)[c];
      }
      outer = self_product(SinglesView{turned.data(), p, n}, runtime);
    }
    const Blocks tasks{p, kGenesPerTask};
    parallel_for(runtime, tasks.n_blocks(), [&](Index task) {
      const SinglesView own = z_.some_columns(tasks.begin(task), tasks.end(task));
      std::vector<float> images(is_stored_ ? 0 : n * own.cols);
      if (!is_stored_) product({outer.data(), n, n}, own, images.data());
      for (Index k = 0, j = tasks.begin(task); k < own.cols; ++k, ++j) {
        leanings[j] = is_stored_ ? dot(&correlations_[j * p], &correlations_[j * p], p)
                                 : dot(&images[k * n], own.column(k), n);
      }
    });
    starts_.resize(p);
    std::iota(starts_.begin(), starts_.end(), 0);
    std::stable_sort(starts_.begin(), starts_.end(),
                     [&](Gene a, Gene b) { return leanings[a] > leanings[b]; });
    starts_.resize(std::min(p, kStarts));
  }

  SinglesView z_;
  bool is_stored_;
  std::vector<float> correlations_;
  std::vector<Gene> starts_;
};

}  // namespace

std::vector<double> tightest_in_noise(SinglesView values,
                                      const std::vector<std::vector<Index>>& subsamples,
                                      const std::vector<Index>& sizes, std::uint64_t seed,
                                      Runtime& runtime) {
  std::vector<double> tightest(sizes.size());
  for (Index b = 0; b < length(subsamples); ++b) {
    const std::vector<float> z =
        shuffled_apart(values, subsamples[b], RandomStream(seed, b).next(), runtime);
    const Noise noise({z.data(), length(subsamples[b]), values.cols}, runtime);
    parallel_for(runtime, length(sizes), [&](Index task) {
      const Index k = length(sizes) - 1 - task;  // the longest first
      tightest[k] =
          std::max(tightest[k], noise.tightest(std::clamp<Index>(sizes[k], 1, values.cols)));
    });
  }
  return tightest;
}

}  // namespace netsift
