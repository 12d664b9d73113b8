#include "regulators/ranker.hpp"

#include <cmath>

#include "linalg/dense.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

// Most candidates are a target's best correlated regulators. These are its best by the test, which
// also sees a regulator whose effect others hide.
constexpr Index kCandidatesByTest = 16;
// The frequency of a regulator that never enters, so that its correlation still ranks it.
constexpr double kLeastFrequency = 0.01;
// A target's typical correlation counts this many at the level of chance, in case there are few.
constexpr double kPriorRegulators = 10;

// Moves the `count` genes of largest |value| to the front, in falling order.
void put_largest_first(std::vector<Gene>& genes, const double* values, Index count) {
  std::partial_sort(genes.begin(), genes.begin() + count, genes.end(), [&](Gene a, Gene b) {
    return std::pair(-std::abs(values[a]), a) < std::pair(-std::abs(values[b]), b);
  });
}

std::vector<Gene> choose_candidates(std::vector<Gene> others, const double* statistics,
                                    const double* correlations) {
  if (length(others) > HalfSamples::kMostCandidates) {
    put_largest_first(others, statistics ? statistics : correlations, kCandidatesByTest);
    std::vector<Gene> rest(others.begin() + kCandidatesByTest, others.end());
    put_largest_first(rest, correlations, HalfSamples::kMostCandidates - kCandidatesByTest);
    others.resize(HalfSamples::kMostCandidates);
    std::copy_n(rest.begin(), length(others) - kCandidatesByTest, &others[kCandidatesByTest]);
  }
  put_largest_first(others, correlations, length(others));
  return others;
}

MatrixView standardized(MatrixView table, Sample& sample, Runtime& runtime) {
  sample.assign(table, runtime);
  return sample.standardized();
}

}  // namespace

Ranker::Ranker(MatrixView table, Gene n_regulators, const RegulatorOptions& options,
               Runtime& runtime)
    : z_(standardized(table, sample_, runtime)),
      n_regulators_(n_regulators),
      n_ranked_(options.n_ranked),
      plan_(z_, n_regulators, options.n_resamples, options.seed, runtime) {}

std::vector<Gene> Ranker::varying(GeneRange genes) const {
  std::vector<Gene> found;
  for (Gene j = genes.first; j < genes.last; ++j) {
    if (std::any_of(z_.column(j), z_.column(j + 1), [](double x) { return x != 0; })) {
      found.push_back(j);
    }
  }
  return found;
}

void Ranker::start(GeneRange targets, Workspace& own) const {
  own.targets = targets;
  own.correlations.resize(n_regulators_ * targets.size());
  cross_product(column_range(z_, 0, n_regulators_), column_range(z_, targets.first, targets.size()),
                own.correlations.data(), n_regulators_);
}

// The root of the frequency, times the correlation in units of the target's typical one. Without
// those units, the targets that go with everything would fill the top of the ranking.
void Ranker::rank(Gene target, std::vector<Gene> regulators, const double* statistics,
                  Workspace& own, EdgeList& ranking) const {
  const double* correlations = &own.correlations[(target - own.targets.first) * n_regulators_];
  double squares = kPriorRegulators / static_cast<double>(z_.rows);
  for (const Gene i : regulators) squares += correlations[i] * correlations[i];
  const double typical =
      std::sqrt(squares / (kPriorRegulators + static_cast<double>(regulators.size())));
  own.scores.assign(n_regulators_, kLeastFrequency);
  const std::vector<Gene> candidates = choose_candidates(regulators, statistics, correlations);
  const auto& frequencies = own.frequencies.of(candidates, target, plan_);
  for (Index k = 0; k < length(candidates); ++k) own.scores[candidates[k]] += frequencies[k];
  for (const Gene i : regulators) {
    own.scores[i] = std::sqrt(own.scores[i]) * std::abs(correlations[i]) / typical;
  }
  const Index count = std::min(n_ranked_, length(regulators));
  put_largest_first(regulators, own.scores.data(), count);
  for (Index k = 0; k < count; ++k) {
    ranking.push_back({regulators[k], target, own.scores[regulators[k]]});
  }
}

EdgeList rank_targets(const Ranker& ranker, Gene n_regulators, GeneRange targets,
                      Runtime& runtime) {
  const std::vector<Gene> regulators = ranker.varying({0, n_regulators});
  const Blocks tasks{targets.size(), kTargetsPerTask};
  std::vector<EdgeList> parts(tasks.n_blocks());
  parallel_for_with<Ranker::Workspace>(runtime, length(parts), [&](Index task, auto& own) {
    ranker.start({targets.first + tasks.begin(task), targets.first + tasks.end(task)}, own);
    for (const Gene target : ranker.varying(own.targets)) {
      const std::vector<Gene> others = without(regulators, target);
      if (!others.empty()) ranker.rank(target, others, nullptr, own, parts[task]);
      runtime.checkpoint();
    }
  });
  EdgeList all;
  for (const EdgeList& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

}  // namespace netsift
