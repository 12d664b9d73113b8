// The first steps of a least-angle regression, among a few candidates.
#pragma once

#include <functional>
#include <vector>

#include "linalg/cholesky.hpp"

namespace netsift {

class LeastAngle {
 public:
  // Writes a variable's column of the Gram matrix. Only those that enter are asked for.
  using Column = std::function<void(Gene variable, double* out)>;

  // The variables in their order of entry: at most `count`. Variable i's penalty is divided by
  // weights[i], so one of weight 0 stays out.
  const std::vector<Gene>& enter(Index size, const Column& column, const double* correlations,
                                 const double* weights, Index count);

 private:
  bool activate(Gene variable, const Column& column);
  Gene advance();

  Index size_ = 0;
  double level_ = 0;  // the weighted correlation that all active variables share
  std::vector<double> correlations_;
  std::vector<double> weights_;  // 0 once active
  std::vector<Gene> active_;
  std::vector<double> signs_;  // each over its weight
  std::vector<double> columns_;
  std::vector<const double*> column_starts_;
  UpdatableCholesky factor_;
  std::vector<double> direction_;
  std::vector<double> slopes_;
  std::vector<double> speeds_;
};

}  // namespace netsift
