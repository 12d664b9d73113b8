#include "regulators/ranker.hpp"

#include <cmath>

#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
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
// What opposed profiles count for. They are mostly those of two states that exclude each other.
constexpr double kOpposed = 0.5;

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
      options_(options),
      plan_(z_, n_regulators, options.n_resamples, options.seed, runtime),
      profiles_(unit_profiles({0, n_regulators})) {}

std::vector<double> Ranker::unit_profiles(GeneRange genes) const {
  const Index count = length(options_.profile_basis) / z_.rows;
  std::vector<double> profiles(count * genes.size());
  if (count == 0) return profiles;
  cross_product({options_.profile_basis.data(), z_.rows, count},
                column_range(z_, genes.first, genes.size()), profiles.data(), count);
  for (double* own = profiles.data(); own < profiles.data() + length(profiles); own += count) {
    const double size = std::sqrt(kernels().dot(own, own, count)) + 1e-300;
    for (Index k = 0; k < count; ++k) own[k] /= size;
  }
  return profiles;
}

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
  own.likenesses.assign(own.correlations.size(), 0);
  if (const Index count = length(profiles_) / n_regulators_) {
    cross_product({profiles_.data(), count, n_regulators_},
                  {unit_profiles(targets).data(), count, targets.size()}, own.likenesses.data(),
                  n_regulators_);
  }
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
  const double* likenesses = &own.likenesses[(target - own.targets.first) * n_regulators_];
  for (const Gene i : regulators) {
    own.scores[i] = std::sqrt(own.scores[i]) * std::abs(correlations[i]) / typical;
    own.scores[i] += options_.profile_weight * likenesses[i] * (likenesses[i] < 0 ? -kOpposed : 1);
    if (!options_.prior.empty()) own.scores[i] += options_.prior[i + target * n_regulators_];
  }
  const Index count = std::min(options_.n_ranked, length(regulators));
  put_largest_first(regulators, own.scores.data(), count);
  for (Index k = 0; k < count; ++k) {
    ranking.push_back({regulators[k], target, own.scores[regulators[k]]});
  }
}

EdgeList Ranker::rank(GeneRange targets, Runtime& runtime) const {
  const std::vector<Gene> regulators = varying({0, n_regulators_});
  const Blocks tasks{targets.size(), kTargetsPerTask};
  std::vector<EdgeList> parts(tasks.n_blocks());
  parallel_for_with<Workspace>(runtime, length(parts), [&](Index task, auto& own) {
    start({targets.first + tasks.begin(task), targets.first + tasks.end(task)}, own);
    for (const Gene target : varying(own.targets)) {
      const std::vector<Gene> others = without(regulators, target);
      if (!others.empty()) rank(target, others, nullptr, own, parts[task]);
      runtime.checkpoint();
    }
  });
  EdgeList all;
  for (const EdgeList& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

}  // namespace netsift
