#include "counts/count_tile.hpp"

#include <cmath>

#include "linalg/kernels.hpp"
#include "linalg/singles.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr Index kSamplesPerChunk = 256;  // whose products of covariates stay in the cache

// Calls visit(j, k, tile) for each gene j that has counts, and then finish(genes, tile).
template <class Visit, class Finish>
void for_each_gene(const CountBlock& block, const std::vector<CountModel>& models, Runtime& runtime,
                   Visit visit, Finish finish) {
  const BlockDesign design(block);
  const Blocks tiles{length(models), kGenesPerCountTile};
  parallel_for_with<CountTile>(runtime, tiles.n_blocks(), [&](Index task, CountTile& tile) {
    std::vector<Gene> genes;
    std::vector<const std::vector<double>*> slopes;
    for (Gene j = tiles.begin(task); j < tiles.end(task); ++j) {
      if (models[j].spread == 0) continue;
      genes.push_back(j);
      slopes.push_back(&models[j].slopes);
    }
    tile.predict(design, slopes);
    for (Index k = 0; k < length(genes); ++k) {
      tile.look_up(k, block.counts.column(genes[k]), models[genes[k]]);
      visit(genes[k], k, tile);
    }
    finish(genes, tile);
  });
}

}  // namespace

BlockDesign::BlockDesign(const CountBlock& block)
    : n_samples(block.counts.rows),
      n_covariates(block.covariates.cols),
      log_sizes(block.log_sizes.begin(), block.log_sizes.end()),
      entries(block.covariates.data, block.covariates.column(n_covariates)),
      extremes(n_covariates),
      runs(runs_of(block.groups)) {
  for (Index m = 0; m < n_covariates; ++m) {
    for (Index c = 0; c < n_samples; ++c) {
      extremes[m] = std::max(extremes[m], std::abs(block.covariates(c, m)));
    }
  }
}

double odds_of_reliability(double spread, Index node) {
  return std::exp(log_mean_at(node) / std::sqrt(1 + spread * spread * std::acos(-1.0) / 8));
}

void CountTile::predict(const BlockDesign& design,
                        const std::vector<const std::vector<double>*>& slopes) {
  design_ = &design;
  const Index n = design.n_samples, size = n * length(slopes);
  for (auto* each : {&log_means_, &scores_, &informations_}) {
    each->resize(std::max(size, length(*each)));
  }
  nodes_.resize(n), places_.resize(n), above_.resize(n);
  small_.clear();
  for (const auto* own : slopes) small_.insert(small_.end(), own->begin(), own->end());
  if (slopes.empty()) return;
  product(design.covariates(), SinglesView{small_.data(), design.n_covariates, length(slopes)},
          log_means_.data());
}

double CountTile::largest_move(Index k, const std::vector<double>& levels) const {
  const float* predicted = &log_means_[k * design_->n_samples];
  return vectorized([&] {
    constexpr float kUnits = 1024, kMost = 1e6;  // only a maximum of integers is vectorised
    int largest = 0;
    for (const Run& run : design_->runs) {
      const auto level = static_cast<float>(levels[run.group]);
      for (Index c = run.first, last = run.last; c < last; ++c) {
        const float size = std::abs(predicted[c] + level);
        const int move = static_cast<int>(kUnits * (size < kMost ? size : kMost));
        largest = move > largest ? move : largest;
      }
    }
    return static_cast<float>(largest) / kUnits;
  });
}

void CountTile::look_up(Index k, const float* counts, const CountModel& model) {
  const Index n = design_->n_samples;
  float* __restrict log_means = &log_means_[k * n];
  float* __restrict t = &scores_[k * n];
  float* __restrict information = &informations_[k * n];
  float* __restrict above = above_.data();
  std::int32_t* __restrict nodes = nodes_.data();
  std::int32_t* __restrict places = places_.data();
  const float* sizes = design_->log_sizes.data();
  int lowest = kLogMeanNodes, highest = 0, largest = 0, n_untabulated = 0;
  vectorized([&] {
    for (const Run& run : design_->runs) {
      const auto level = static_cast<float>(model.levels[run.group]);
      for (Index c = run.first, last = run.last; c < last; ++c) {
        const float x = log_means[c] + sizes[c] + level;
        log_means[c] = x > -kLargestLogMean ? std::min(x, +kLargestLogMean) : -kLargestLogMean;
      }
    }
    int low = lowest, high = 0, top = 0, n_odd = 0;
    for (Index c = 0; c < n; ++c) {
      const float place = (log_means[c] + kLargestLogMean) * kNodesPerUnit, count = counts[c];
      const int node = static_cast<int>(place);
      const int row = static_cast<int>(((count > 0) & (count < kTabulatedCounts)) ? count : 0.0f);
      above[c] = place - static_cast<float>(node);
      nodes[c] = node;
      places[c] = row * kLogMeanNodes + node;
      low = node < low ? node : low, high = node > high ? node : high, top = row > top ? row : top;
      n_odd += static_cast<float>(row) != count;
    }
    lowest = low, highest = high, largest = top, n_untabulated = n_odd;
  });
  lowest_node_ = lowest, highest_node_ = highest + 1, has_gaps_ = false;

  table_.fill(model.spread, largest, lowest_node_, highest_node_);
  const Score* entries = table_.entries();
  vectorized([=] {
    for (Index c = 0; c < n; ++c) {
      const Score low = entries[places[c]], high = entries[places[c] + 1];
      t[c] = low.mean + above[c] * (high.mean - low.mean);
      information[c] = low.information + above[c] * (high.information - low.information);
    }
  });
  for (Index c = 0; n_untabulated > 0; ++c) {
    if (static_cast<float>(places[c] / kLogMeanNodes) == counts[c]) continue;
    --n_untabulated;
    const bool is_gap = !(counts[c] >= 0);
    const Score score = is_gap ? Score{0, 0} : exact_score(counts[c], log_means[c], model.spread);
    t[c] = score.mean, information[c] = score.information, has_gaps_ |= is_gap;
  }
}

void CountTile::write(Index k, const float* counts, const CountModel& model,
                      const CountScores& out) {
  const Index n = design_->n_samples;
  const float *t = &scores_[k * n], *information = &informations_[k * n], *above = above_.data();
  std::copy_n(t, n, out.scores);
  if (!out.reliabilities) return;
  float curve[kLogMeanNodes];
  for (int node = lowest_node_; node <= highest_node_; ++node) {
    const double odds = model.odds * odds_of_reliability(model.spread, node);
    curve[node] = static_cast<float>(odds / (1 + odds));
  }
  float* __restrict a = out.reliabilities;
  const std::int32_t* nodes = nodes_.data();
  vectorized([&curve, a, nodes, above, n] {
    for (Index c = 0; c < n; ++c) {
      a[c] = curve[nodes[c]] + above[c] * (curve[nodes[c] + 1] - curve[nodes[c]]);
    }
  });
  for (Index c = 0; has_gaps_ && c < n; ++c) a[c] = counts[c] >= 0 ? a[c] : 0;
  float* __restrict q = out.variance_influences;
  const auto by_square = static_cast<float>(model.by_square);
  const auto by_score = static_cast<float>(model.by_score);
  const auto by_information = static_cast<float>(model.by_information);
  const auto by_reliability = static_cast<float>(model.by_reliability);
  vectorized([=] {
    for (Index c = 0; c < n; ++c) {
      q[c] = (by_square * t[c] - by_score) * t[c] - by_information * information[c] -
             by_reliability * a[c] * a[c];
    }
  });
}

void CountTile::add_up(Index k, const float* counts, const std::vector<double>& weights,
                       GeneSums& sums) {
  const Index n = design_->n_samples;
  float *t = &scores_[k * n], *information = &informations_[k * n];
  std::fill(sums.all.begin(), sums.all.end(), 0);
  for (const auto& [first, last, group] : design_->runs) {
    const double weight = weights.empty() ? 1 : weights[group];
    sums.scores()[group] += weight * sum_of(first, last, [=](Index c) { return t[c]; });
    sums.informations()[group] +=
        weight * sum_of(first, last, [=](Index c) { return information[c]; });
    sums.squares() += weight * dot(t + first, t + first, last - first);
    sums.cubes() += weight * sum_of(first, last,
                                    [=](Index c) { return t[c] * (t[c] * t[c] - information[c]); });
    if (!weights.empty()) add_masses(first, last, counts, weight, sums.masses());
    for (Index c = first; weight != 1 && c < last; ++c) {
      t[c] *= static_cast<float>(weight), information[c] *= static_cast<float>(weight);
    }
  }
  if (weights.empty()) add_masses(0, n, counts, 1, sums.masses());
}

// One integer holds a node's samples and how far above it they lie, so each takes one addition.
void CountTile::add_masses(Index first, Index last, const float* counts, double weight,
                           double* masses) const {
  constexpr std::int64_t kSample = std::int64_t{1} << 40, kMostAtOnce = 1 << 20;
  constexpr float kSteps = 1 << 20;
  const std::int32_t* nodes = nodes_.data();
  const float* above = above_.data();
  for (Index c = first; c < last;) {
    std::int64_t at_nodes[kLogMeanNodes];
    std::fill(at_nodes + lowest_node_, at_nodes + highest_node_, 0);
    for (const Index end = std::min(last, c + kMostAtOnce); c < end; ++c) {
      if (has_gaps_ && !(counts[c] >= 0)) continue;
      at_nodes[nodes[c]] += kSample + static_cast<std::int32_t>(kSteps * above[c]);
    }
    for (int node = lowest_node_; node < highest_node_; ++node) {
      const double beyond = static_cast<double>(at_nodes[node] % kSample) / kSteps;
      masses[node] += weight * (static_cast<double>(at_nodes[node] / kSample) - beyond);
      masses[node + 1] += weight * beyond;
    }
  }
}

void CountTile::add_up_along_covariates(const std::vector<GeneSums*>& sums) {
  const Index size = design_->n_covariates;
  small_.resize(size * length(sums));
  cross_product(design_->covariates(), {scores_.data(), design_->n_samples, length(sums)},
                small_.data());
  for (Index k = 0; k < length(sums); ++k) {
    std::copy_n(small_.begin() + k * size, size, sums[k]->along());
  }
}

void CountTile::find_curvatures(const std::vector<Curvature*>& curvatures, Index n_groups) {
  const Index size = design_->n_covariates, n_pairs = packed_row(size), count = length(curvatures);
  if (count == 0) return;
  const SinglesView x = design_->covariates(), weights{informations_.data(), x.rows, count};
  small_.assign(n_groups * size * count, 0);
  for (const auto& [first, last, group] : design_->runs) {
    add_cross_product(x.some_rows(first, last), weights.some_rows(first, last),
                      small_.data() + group * size, n_groups * size);
  }
  for (Index k = 0; k < count; ++k) {
    const auto own = small_.begin() + k * n_groups * size;
    curvatures[k]->by_group.assign(own, own + n_groups * size);
  }

  small_.assign(n_pairs * count, 0);
  pairs_.resize(kSamplesPerChunk * n_pairs);
  for (Index first = 0; first < x.rows; first += kSamplesPerChunk) {
    const Index last = std::min(first + kSamplesPerChunk, x.rows);
    const SinglesView some = x.some_rows(first, last);
    vectorized([some, size, next = pairs_.data()]() mutable {
      for (Index m = 0; m < size; ++m) {
        for (Index l = 0; l <= m; ++l, next += some.rows) {
          for (Index c = 0; c < some.rows; ++c) next[c] = some.column(m)[c] * some.column(l)[c];
        }
      }
    });
    add_cross_product({pairs_.data(), some.rows, n_pairs}, weights.some_rows(first, last),
                      small_.data(), n_pairs);
  }
  for (Index k = 0; k < count; ++k) {
    curvatures[k]->products.assign(small_.begin() + k * n_pairs,
                                   small_.begin() + (k + 1) * n_pairs);
  }
}

std::vector<double> count_sums(const CountBlock& block, const std::vector<CountModel>& models,
                               Runtime& runtime) {
  std::vector<GeneSums> sums(models.size(), {length(models.at(0).levels), block.covariates.cols});
  for_each_gene(
      block, models, runtime,
      [&](Gene j, Index k, CountTile& tile) {
        tile.add_up(k, block.counts.column(j), {}, sums[j]);
      },
      [&](const std::vector<Gene>& genes, CountTile& tile) {
        std::vector<GeneSums*> own;
        for (const Gene j : genes) own.push_back(&sums[j]);
        tile.add_up_along_covariates(own);
      });
  std::vector<double> joined;
  joined.reserve(sums.size() * sums[0].all.size());
  for (const GeneSums& own : sums) joined.insert(joined.end(), own.all.begin(), own.all.end());
  return joined;
}

void score_counts(const CountBlock& block, const std::vector<CountModel>& models,
                  const CountScores& out, Runtime& runtime) {
  const Index n = block.counts.rows;
  const auto of_gene = [&](float* table, Index j) { return table ? table + j * n : nullptr; };
  for (Index j = 0; j < length(models); ++j) {
    for (float* table : {out.scores, out.reliabilities, out.variance_influences}) {
      if (table && models[j].spread == 0) std::fill_n(table + j * n, n, 0.0f);
    }
  }
  for_each_gene(
      block, models, runtime,
      [&](Gene j, Index k, CountTile& tile) {
        tile.write(k, block.counts.column(j), models[j],
                   {of_gene(out.scores, j), of_gene(out.reliabilities, j),
                    of_gene(out.variance_influences, j)});
      },
      [](const std::vector<Gene>&, CountTile&) {});
}

}  // namespace netsift
