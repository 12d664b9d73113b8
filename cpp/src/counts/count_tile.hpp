// A few genes of a block of counts, at given models: their scores, and the sums that a fit needs.
// The genes go together so that the work on the covariates is products of matrices.
#pragma once

#include "cells/runs.hpp"
#include "counts/posterior_table.hpp"
#include "netsift/counts.hpp"

namespace netsift {

inline constexpr Index kGenesPerCountTile = 32;

// A block's design in single precision, which all threads share.
struct BlockDesign {
  explicit BlockDesign(const CountBlock& block);

  SinglesView covariates() const { return {entries.data(), n_samples, n_covariates}; }

  Index n_samples, n_covariates;
  std::vector<float> log_sizes, entries;
  std::vector<double> extremes;  // the largest absolute value of each covariate
  std::vector<Run> runs;
};

// Of one gene's scores t and informations i. They lie in one vector, as in count_sums.
class GeneSums {
 public:
  GeneSums(Index n_groups = 0, Index n_covariates = 0)
      : all(2 * n_groups + n_covariates + 2 + kLogMeanNodes), n_groups_(n_groups) {}

  double& squares() { return all[0]; }
  double& cubes() { return all[1]; }                     // of t (t^2 - i)
  double* masses() { return &all[2]; }                   // the samples at each node of the log mean
  double* scores() { return masses() + kLogMeanNodes; }  // by group
  double* informations() { return scores() + n_groups_; }  // by group
  double* along() { return informations() + n_groups_; }   // t times each covariate

  std::vector<double> all;

 private:
  Index n_groups_;
};

// The informations by group, times each covariate by group, and times the product of each two.
struct Curvature {
  std::vector<double> informations;
  std::vector<double> by_group;  // covariates x groups
  std::vector<double> products;  // a packed triangle
};

class CountTile {
 public:
  // Starts on some genes, of which k below is the position. It finds what their covariates add.
  void predict(const BlockDesign& design, const std::vector<const std::vector<double>*>& slopes);

  // Of what was predicted, with these levels added.
  double largest_move(Index k, const std::vector<double>& levels) const;

  // Scores one gene. The next two calls are about that gene.
  void look_up(Index k, const float* counts, const CountModel& model);
  void write(Index k, const float* counts, const CountModel& model, const CountScores& out);
  // With each group's samples weighted, if there are weights.
  void add_up(Index k, const float* counts, const std::vector<double>& weights, GeneSums& sums);

  // These two follow add_up for every gene. The second is for the first few.
  void add_up_along_covariates(const std::vector<GeneSums*>& sums);
  void find_curvatures(const std::vector<Curvature*>& curvatures, Index n_groups);

 private:
  void add_masses(Index first, Index last, const float* counts, double weight,
                  double* masses) const;

  const BlockDesign* design_ = nullptr;
  std::vector<float> log_means_, scores_, informations_;  // samples x genes
  // For each sample of the last gene: its node, how far above that it lies, and its table entry.
  std::vector<std::int32_t> nodes_, places_;
  std::vector<float> above_;
  int lowest_node_ = 0, highest_node_ = 0;
  bool has_gaps_ = false;
  std::vector<float> small_, pairs_;
  PosteriorTable table_;
};

// The reliability is a logistic curve in the log mean. Its slope is that of a logistic curve
// averaged over the normal log rate.
double odds_of_reliability(double spread, Index node);

}  // namespace netsift
