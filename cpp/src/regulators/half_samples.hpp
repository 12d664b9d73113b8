// The randomised lasso of one target on its candidate regulators, over many half-samples.
//
// The samples are dealt into groups, and a half-sample is half of the groups. Its covariances are
// then sums of the groups' own, so the samples are read once however many half-samples there are.
#pragma once

#include <cstdint>
#include <vector>

#include "linalg/kernels.hpp"
#include "netsift/runtime.hpp"
#include "regulators/least_angle.hpp"

namespace netsift {

// What all targets share. The halves follow from the regulators' values and the seed alone, so a
// target's result depends neither on the other targets nor on the order of the rows.
struct HalfSamples {
  static constexpr Index kMostCandidates = 64;

  struct Group {
    MatrixView table() const { return {values.data(), n_rows, length(sums)}; }

    Index n_rows = 0;
    std::vector<double> values;
    std::vector<double> sums;  // of each gene
  };

  HalfSamples(MatrixView table, Index n_regulators, Index n_resamples, std::uint64_t seed,
              Runtime& runtime);

  // One for each group. They lie together, so that a pair costs few misses of the cache.
  const double* products_of(Gene i, Gene k) const {
    return &products[(packed_row(std::max(i, k)) + std::min(i, k)) * length(groups)];
  }

  std::vector<Group> groups;
  // Of the regulators with each other, unless there are too many for that to pay.
  std::vector<double> products;
  std::vector<std::vector<Index>> halves;  // the groups of each
  std::vector<double> weights;             // candidates x halves
};

class EntryFrequencies {
 public:
  // For each candidate, its mean reward: 1 for entering first, and a fifth less for each later
  // place.
  const std::vector<double>& of(const std::vector<Gene>& candidates, Gene target,
                                const HalfSamples& plan);

 private:
  void gather_products(const std::vector<Gene>& genes, const HalfSamples& plan);
  void sum_column(const std::vector<Index>& half, Index column, double* out);

  // Each group's products of the candidates and the target, then their sums, then their squares.
  Index size_ = 0;
  std::vector<double> products_;
  std::vector<double> rows_;
  std::vector<const double*> addends_;
  std::vector<double> ones_;
  std::vector<double> frequencies_;
  LeastAngle regression_;
};

}  // namespace netsift
