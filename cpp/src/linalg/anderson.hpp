// Anderson extrapolation: guesses the limit of a linearly converging iteration from its last few
// iterates. The guess may be bad, so the caller keeps it only if it lowers the objective.
#pragma once

#include <vector>

#include "netsift/types.hpp"

namespace netsift {

class Anderson {
 public:
  void restart(const std::vector<double>& iterate);

  // Takes the next iterate. Once it holds kDepth steps it writes `guess` and returns true; the
  // caller must then restart().
  bool extrapolate(const std::vector<double>& iterate, std::vector<double>& guess);

 private:
  static constexpr int kDepth = 5;

  int n_steps_ = 0;
  std::vector<double> last_;
  std::vector<double> steps_[kDepth];
};

}  // namespace netsift
