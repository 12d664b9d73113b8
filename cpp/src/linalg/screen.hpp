// Finds the few large entries of Z'r without computing the rest in double precision.
//
// Z and r are rounded to 16-bit integers, whose products are exact and four times as fast. The
// rounding error has a known bound, which is added before comparing, so no entry is ever missed.
// Those that pass are then computed in double precision.
#pragma once

#include <vector>

#include "linalg/kernels.hpp"

namespace netsift {

// One r, and what is known about the i with |z_i'r| > bar * bounds[i].
struct Probe {
  std::vector<double> direction;  // r
  const double* bounds = nullptr;
  double least = 1;  // each bound is at least this times the scan's shared bound, or is skipped
  double bar = 0;    // a scan raises it where more than `most` exceed it
  Index most = std::numeric_limits<Index>::max();

  SparseVector found;  // holds every such i, with z_i'r
};

class Screen {
 public:
  struct Workspace {
    std::vector<std::int16_t> rounded;
    std::vector<float> limits;
    std::vector<double> units;
    std::vector<ScreenHit> hits;
    std::vector<std::pair<double, Gene>> ranked;
  };

  // The columns of `z` have at most unit length. It needs kernels().screen.
  explicit Screen(MatrixView z);

  MatrixView table() const { return z_; }
  Index batch_size() const;

  // Bounds that all probes of a scan share, in the form that it takes. If empty, all are 1.
  std::vector<float> share(const std::vector<double>& bounds) const;

  void scan(const std::vector<Probe*>& probes, const std::vector<float>& shared,
            Workspace& workspace) const;

  // Brings the values found up to date with the probe's direction.
  void refresh(Probe& probe) const;

 private:
  void trim(Probe& probe, double error, Workspace& workspace) const;

  MatrixView z_;
  Index depth_;  // pairs of rows
  std::int32_t margin_;
  std::vector<std::int16_t> panels_;
};

}  // namespace netsift
