// One target's variables with the strongest gradients, found through the rounded copy of a stored
// Q.
#pragma once

#include <optional>
#include <vector>

#include "linalg/coarse_gram.hpp"

namespace netsift {

class CoarseList {
 public:
  void start(const CoarseGram& gram, const std::vector<double>& weights);

  // Lists at most `most` variables, and writes their exact gradients and those of the residual's.
  // Returns a bar, no lower than `bar`, that all others stay under when it is multiplied by their
  // weight. Returns nothing where the whole product in double precision is the better way.
  std::optional<double> read(const SparseVector& residual, double bar, Index most,
                             double* neg_gradients);

  const std::vector<Gene>& variables() const { return variables_; }

 private:
  std::optional<double> mark_strongest(CoarseScale scale, double bar, Index most);

  const CoarseGram* gram_ = nullptr;
  CoarseBounds bounds_;
  double stretch_ = 1;  // how far the last search had to raise its bar
  std::vector<std::int16_t> terms_;
  Buffer product_;
  std::vector<std::uint64_t> marks_;
  std::vector<std::uint64_t> trial_marks_;
  std::vector<Gene> variables_;
};

}  // namespace netsift
