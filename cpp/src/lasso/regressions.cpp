#include <numeric>

#include "lasso/target_path.hpp"
#include "netsift/lasso.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// With fewer variables a whole product in double precision is as quick.
constexpr Index kFewestRounded = 600;

Index batch_size(const GramSource& gram) {
  return gram.screen() ? gram.screen()->batch_size() : gram.batch_size();
}

// Walks as many targets side by side as the Gram source likes to multiply at once.
class Lanes {
 public:
  void solve(const RegressionSet& regressions, const SolverOptions& options,
             const CoarseGram* coarse, Gene first, Gene last,
             std::vector<TargetSolutions>& solutions, Runtime& runtime) {
    const GramSource& gram = regressions.gram();
    paths_.resize(batch_size(gram));
    const Screen* screen = gram.screen();
    Gene next = first;
    const auto start_next = [&](TargetPath& path) {
      if (next == last) return false;
      path.start(regressions, options, next, coarse, solutions[next]);
      ++next;
      return true;
    };

    busy_.clear();
    for (TargetPath& path : paths_) {
      if (start_next(path)) busy_.push_back(&path);
    }
    for (Index round = 1; !busy_.empty(); ++round) {
      screen ? scan(*screen) : multiply(gram);
      Index n_busy = 0;
      for (TargetPath* path : busy_) {
        bool busy = path->advance(runtime) || start_next(*path);
        while (busy && screen && !path->probe()) busy = path->advance(runtime) || start_next(*path);
        if (busy) busy_[n_busy++] = path;
      }
      busy_.resize(n_busy);
      if (n_busy > 1 || round % 32 == 0) runtime.checkpoint();
    }
  }

 private:
  void multiply(const GramSource& gram) {
    residuals_.clear();
    neg_gradients_.clear();
    for (TargetPath* path : busy_) {
      if (!path->wants_product()) continue;
      residuals_.push_back(&path->residual());
      neg_gradients_.push_back(path->neg_gradients());
    }
    gram.multiply(residuals_.data(), neg_gradients_.data(), length(neg_gradients_), scratch_);
  }

  void scan(const Screen& screen) {
    if (ones_.empty()) ones_ = screen.share({});
    probes_.clear();
    for (TargetPath* path : busy_) probes_.push_back(path->probe());
    screen.scan(probes_, ones_, screening_);
  }

  std::vector<Probe*> probes_;
  std::vector<float> ones_;
  Screen::Workspace screening_;
  std::vector<TargetPath> paths_;
  std::vector<TargetPath*> busy_;
  std::vector<const SparseVector*> residuals_;
  std::vector<double*> neg_gradients_;
  std::vector<double> scratch_;
};

Coefficients collect(const std::vector<TargetSolutions>& solutions, Index step) {
  Coefficients all;
  Index n_entries = 0;
  for (const TargetSolutions& target : solutions)
    n_entries += target.starts[step + 1] - target.starts[step];
  all.variables.reserve(n_entries);
  all.values.reserve(n_entries);
  all.starts.push_back(0);
  for (const TargetSolutions& target : solutions) {
    for (Index k = target.starts[step]; k < target.starts[step + 1]; ++k) {
      all.variables.push_back(target.entries[k].variable);
      all.values.push_back(target.entries[k].value);
    }
    all.starts.push_back(length(all.values));
    all.residual_variances.push_back(target.residual_variances[step]);
    all.convergence.merge(target.convergence[step]);
  }
  return all;
}

}  // namespace

std::vector<Coefficients> solve_regressions(const RegressionSet& regressions,
                                            const SolverOptions& options, Runtime& runtime) {
  std::vector<TargetSolutions> solutions(regressions.n_targets());
  const GramSource& gram = regressions.gram();
  // An offset would have to be added to every product, which a rounded Q cannot do.
  const bool rounds =
      gram.size() >= kFewestRounded && !solutions.empty() && !regressions.outcome(0);
  const CoarseGram* coarse = rounds ? gram.coarse(runtime) : nullptr;
  const Blocks blocks{regressions.n_targets(),
                      std::gcd(kTargetsPerUnit, (gram.screen() ? 8 : 4) * batch_size(gram))};
  parallel_for_with<Lanes>(runtime, blocks.n_blocks(), [&](Index block, Lanes& lanes) {
    lanes.solve(regressions, options, coarse, blocks.begin(block), blocks.end(block), solutions,
                runtime);
  });

  std::vector<Coefficients> steps(regressions.n_steps());
  parallel_for(runtime, length(steps), [&](Index step) { steps[step] = collect(solutions, step); });
  return steps;
}

}  // namespace netsift
