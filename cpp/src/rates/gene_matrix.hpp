// The covariances of a pair of genes and its few rivals, in that order.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "netsift/rates.hpp"

namespace netsift {

// Of what noisy genes explain. The linear part of a gamma rate differs by a tenth from that of a
// log-normal one, and no number of samples makes that error smaller.
inline constexpr double kModelError = 0.1;

using GeneWeights = std::array<double, kMostRivals + 2>;

// Symmetric.
class GeneMatrix {
 public:
  explicit GeneMatrix(Index size) : size_(size) {}

  Index size() const { return size_; }
  void resize(Index size) { size_ = size; }
  double operator()(Index g, Index h) const { return entries_[g][h]; }
  void set(Index g, Index h, double value) { entries_[g][h] = entries_[h][g] = value; }

  double between(const GeneWeights& u, const GeneWeights& w) const {
    double sum = 0;
    for (Index g = 0; g < size_; ++g) {
      for (Index h = 0; h < size_; ++h) sum += u[g] * entries_[g][h] * w[h];
    }
    return sum;
  }

  // The residuals of the first two genes on the rest, as weights on all. There are none if noise
  // has made the rivals seem copies of each other.
  std::optional<std::array<GeneWeights, 2>> residuals() const {
    GeneWeights weights[kMostRivals + 2] = {};
    for (Index g = 0; g < size_; ++g) weights[g][g] = 1;
    for (Index rival = size_ - 1; rival >= 2; --rival) {  // by Gram and Schmidt
      const double variance = between(weights[rival], weights[rival]);
      if (!(variance > 1e-6)) return std::nullopt;
      for (Index g = 0; g < rival; ++g) {
        double slope = 0;
        for (Index h = rival; h < size_; ++h)
          slope += entries_[g][h] * weights[rival][h] / variance;
        for (Index h = rival; h < size_; ++h) weights[g][h] -= slope * weights[rival][h];
      }
    }
    return std::array{weights[0], weights[1]};
  }

 private:
  Index size_;
  double entries_[kMostRivals + 2][kMostRivals + 2] = {};
};

}  // namespace netsift
