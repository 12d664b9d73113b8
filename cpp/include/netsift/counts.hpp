// A model of counting noise. The count of a gene in sample c is Poisson with the mean
//
//   exp(log_size_c + level of its group + covariates_c' slopes + spread z_c)
//
// where z, the gene's standardised log rate, is normal. Each gene is fitted by itself, and each of
// its counts is replaced by the score t = E[z | count].
//
// A table that is too large to hold is fitted on some of its samples. The sums over all of them
// then say where those few mislead, and a second fit on the same few allows for that.
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Some samples of a table. All is quickest if those of one group stand together.
struct CountBlock {
  SinglesView counts;  // samples x genes. One that is NaN gets the score 0, with no reliability.
  std::vector<double> log_sizes;
  std::vector<std::int32_t> groups;  // numbered from 0
  MatrixView covariates;             // of about unit variance, and perhaps none
};

struct CountModel {
  std::vector<double> levels;  // for each group
  std::vector<double> slopes;  // for each covariate
  double spread = 0;           // which it stays for a gene without counts
  double score_variance = 0;

  // A gene's mean score at z is its reliability times z + bend He_2(z) / 2 + twist He_3(z) / 6, and
  // further Hermite polynomials that matter little.
  double bend = 0, twist = 0;
  double odds = 0;  // of the reliability, at a log mean of 0
  // With i = 1 - Var(z | count) and the reliability a, a sample's variance influence is
  // by_square t^2 - by_score t - by_information i - by_reliability a^2.
  double by_square = 0, by_score = 0, by_information = 0, by_reliability = 0;
};

// What a fit needs from the samples, at given models. It has a column for each gene, and adds up
// over blocks.
std::vector<double> count_sums(const CountBlock& block, const std::vector<CountModel>& models,
                               Runtime& runtime);

struct CountFitOptions {
  Index n_groups = 1;                  // each of which has a sample in the block
  bool with_shapes = true;             // without them, a model gives only scores
  std::vector<CountModel> start = {};  // by default, the fit starts from the moments
  MatrixView totals = {};              // the count_sums of the whole table at `start`, if any
  Index n_samples = 0;                 // behind those
};

struct CountFits {
  std::vector<CountModel> models;
  Index n_unconverged = 0;
};

CountFits fit_counts(const CountBlock& block, const CountFitOptions& options, Runtime& runtime);

// Each is samples x genes, and belongs to the caller. The last two may be null together.
struct CountScores {
  float* scores;
  float* reliabilities;        // the variance of a score, and also its slope on z
  float* variance_influences;  // of each sample, on the relative error of spread^2
};

void score_counts(const CountBlock& block, const std::vector<CountModel>& models,
                  const CountScores& out, Runtime& runtime);

// Keeps each unit of a count with the chance that `kept`, as groups x genes, gives it. The draw
// follows from the seed and the keys of its sample and gene, and so not from the blocks.
struct Thinning {
  MatrixView kept;
  std::vector<std::int32_t> groups;
  std::vector<std::int64_t> sample_keys, gene_keys;
  std::uint64_t seed;
};

void thin_counts(float* counts, const Thinning& thinning, Runtime& runtime);

}  // namespace netsift
