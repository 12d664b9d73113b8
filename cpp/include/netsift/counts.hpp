// A model of counting noise. The count of a gene in sample c is Poisson with the mean
//
//   exp(log_size_c + level of its group + covariates_c' slopes + spread z_c)
//
// where z, the gene's standardised log rate, is normal. Each gene is fitted by itself, and each of
// its counts is replaced by the score t = E[z | count].
#pragma once

#include <cstdint>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

struct CountDesign {
  std::vector<double> log_sizes;
  std::vector<std::int32_t> groups;  // numbered from 0, without a gap
  MatrixView covariates;             // of about unit variance, and perhaps none
};

// Each is samples x genes, and belongs to the caller. The last two may be null.
struct CountScores {
  float* scores;
  float* reliabilities;        // the variance of a score, and also its slope on z
  float* variance_influences;  // of each sample, on the relative error of spread^2
};

struct CountFits {
  std::vector<double> levels;   // groups x genes
  std::vector<double> slopes;   // covariates x genes
  std::vector<double> spreads;  // 0 for a gene without counts
  // A gene's mean score at z is its reliability times z + bend He_2(z) / 2 + twist He_3(z) / 6, and
  // further Hermite polynomials that matter little.
  std::vector<double> bends, twists;
  Index n_unconverged = 0;
};

// A count that is NaN gets the score 0, with no reliability.
CountFits score_counts(MatrixView counts, const CountDesign& design, const CountScores& out,
                       Runtime& runtime);

// The scores under a fitted model, whose log means at z = 0 are samples x genes. NaN stays NaN.
void look_up_scores(MatrixView counts, MatrixView log_means, const std::vector<double>& spreads,
                    double* scores);

// Each cell's type, numbered from 0, by its standardised scores. Types are groups that many genes
// set apart with a gap between them, so a continuum is one type. A condition's own levels follow
// its mix of types, which blurs the gaps. So the cells are placed by their `pooled` scores, from
// one level for all conditions.
std::vector<std::int32_t> find_cell_types(MatrixView scores, MatrixView pooled, Runtime& runtime);

}  // namespace netsift
