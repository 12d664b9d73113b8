// One target's variables that may come near their penalty, found by a screen.
//
// Each variable i off the list has |z_i'r| <= bar * weight_i, for the residual r that was scanned.
// If the residual then moves to c r + e, it still has |z_i'(c r + e)| <= |c| bar * weight_i + |e|.
// So after a small move the list serves again, and no scan is needed.
#pragma once

#include <vector>

#include "linalg/screen.hpp"

namespace netsift {

class Shortlist {
 public:
  // `outcome` is added to every residual, unless it is null. `weights` must outlive the list's use.
  void start(const Screen& screen, const double* outcome, const std::vector<double>& weights);

  // Null if the list still holds every gradient above `alpha` times its weight. Otherwise the probe
  // to scan, for the `most` strongest above `bar`.
  Probe* move_to(const SparseVector& residual, double alpha, double bar, Index most);

  // Writes the gradients of the listed variables and the residual's, and for the latter any
  // offsets. Returns the bar that all other variables stay under.
  double read(const SparseVector& residual, double* neg_gradients, double* offsets);

  const std::vector<Gene>& variables() const { return probe_.found.index; }

 private:
  const Screen* screen_ = nullptr;
  const double* outcome_ = nullptr;
  Probe probe_;
  std::vector<Gene> free_;  // of weight zero, and always listed
  bool awaits_scan_ = false;
  std::vector<double> scanned_;  // empty before the first scan
  double bar_ = 0;
  std::vector<double> products_;
};

}  // namespace netsift
