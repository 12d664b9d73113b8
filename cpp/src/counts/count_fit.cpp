#include <atomic>
#include <cmath>

#include "counts/gene_fit.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr int kMostIterations = 200;

struct OpenFit {
  Gene gene;
  GeneFit fit;
};

// The genes of one tile, of which each leaves as soon as it has converged.
class TileFit {
 public:
  TileFit(const CountBlock& block, const BlockDesign& design, CountTile& tile,
          std::vector<OpenFit> fits)
      : block_(block), design_(design), tile_(tile), open_(std::move(fits)) {}

  // Returns how many have not converged.
  Index run(const CountFitOptions& options, std::vector<CountModel>& models, Runtime& runtime) {
    const auto with_totals = [&](void (GeneFit::*use)(GeneSums&)) {
      for (auto& [gene, fit] : open_) {
        GeneSums totals = fit.sums;
        std::copy_n(options.totals.column(gene), options.totals.rows, totals.all.begin());
        (fit.*use)(totals);
      }
    };
    if (options.totals.data) {
      evaluate();
      with_totals(&GeneFit::weigh_like);
    }
    Index n_unconverged = 0;
    for (int iteration = 1; !open_.empty(); ++iteration) {
      evaluate();
      find_curvatures(options.n_groups);
      if (options.totals.data && iteration == 1) with_totals(&GeneFit::anchor_at);
      std::vector<OpenFit> left;
      for (OpenFit& each : open_) {
        const bool has_step = each.fit.find_step();
        if (has_step && iteration < kMostIterations) {
          left.push_back(std::move(each));
          continue;
        }
        n_unconverged += has_step;
        each.fit.finish(options.with_shapes);
        models[each.gene] = std::move(each.fit.model);
      }
      open_ = std::move(left);
      take_steps();
      runtime.checkpoint();
    }
    return n_unconverged;
  }

 private:
  void evaluate() {
    std::stable_partition(open_.begin(), open_.end(),
                          [](const OpenFit& each) { return each.fit.needs_curvature; });
    std::vector<const std::vector<double>*> slopes;
    std::vector<GeneSums*> sums;
    for (auto& [gene, fit] : open_) slopes.push_back(&fit.model.slopes), sums.push_back(&fit.sums);
    tile_.predict(design_, slopes);
    for (Index k = 0; k < length(open_); ++k) {
      auto& [gene, fit] = open_[k];
      tile_.look_up(k, block_.counts.column(gene), fit.model);
      tile_.add_up(k, block_.counts.column(gene), fit.weights, fit.sums);
    }
    tile_.add_up_along_covariates(sums);
  }

  void find_curvatures(Index n_groups) {
    std::vector<Curvature*> curvatures;
    for (auto& [gene, fit] : open_) {
      if (!fit.needs_curvature) break;
      fit.curvature.informations.assign(fit.sums.informations(), fit.sums.along());
      curvatures.push_back(&fit.curvature);
    }
    tile_.find_curvatures(curvatures, n_groups);
  }

  void take_steps() {
    std::vector<const std::vector<double>*> steps;
    std::vector<GeneFit*> unsure;
    for (auto& [gene, fit] : open_) {
      if (const double bound = fit.bound_on_moves(design_); bound < kShortStep) {
        fit.take_step(bound);
      } else {
        steps.push_back(&fit.slope_steps), unsure.push_back(&fit);
      }
    }
    tile_.predict(design_, steps);
    for (Index k = 0; k < length(unsure); ++k) {
      unsure[k]->take_step(tile_.largest_move(k, unsure[k]->level_steps));
    }
  }

  const CountBlock& block_;
  const BlockDesign& design_;
  CountTile& tile_;
  std::vector<OpenFit> open_;
};

}  // namespace

CountFits fit_counts(const CountBlock& block, const CountFitOptions& options, Runtime& runtime) {
  const BlockDesign design(block);
  const Index n_samples = options.totals.data ? options.n_samples : design.n_samples;
  std::vector<float> sizes;
  for (const float log_size : design.log_sizes) sizes.push_back(std::exp(log_size));
  std::vector<CountModel> models = options.start;
  models.resize(block.counts.cols);
  std::atomic<Index> n_unconverged{0};
  const Blocks tiles{block.counts.cols, kGenesPerCountTile};
  parallel_for_with<CountTile>(runtime, tiles.n_blocks(), [&](Index task, CountTile& tile) {
    std::vector<OpenFit> fits;
    for (Gene j = tiles.begin(task); j < tiles.end(task); ++j) {
      if (models[j].spread == 0 && !options.totals.data) {
        models[j] = first_model(block.counts.column(j), design, sizes.data(), options.n_groups);
      }
      if (models[j].spread > 0) fits.push_back({j, GeneFit(models[j], n_samples)});
    }
    n_unconverged += TileFit(block, design, tile, std::move(fits)).run(options, models, runtime);
  });
  return {std::move(models), n_unconverged};
}

}  // namespace netsift
