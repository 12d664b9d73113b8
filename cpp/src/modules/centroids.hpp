// The centroids of groups of genes, of which the linkage needs only the products.
#pragma once

#include <memory>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Single precision halves the time, and a correlation needs no more.
class Centroids {
 public:
  virtual ~Centroids() = default;

  virtual float between(Gene a, Gene b) const = 0;

  // Writes candidates x askers. Both lists rise, and `room` is for the caller's thread alone.
  virtual void products(const Gene* candidates, Index n_candidates, const Gene* askers,
                        Index n_askers, float* out, std::vector<float>& room) const = 0;

  // The first becomes this blend of the two.
  virtual void blend(Gene first, float own_weight, Gene second, float other_weight) = 0;

  // Numbers these anew, from 0, and drops the rest. The list rises.
  virtual void keep(const std::vector<Gene>& groups) = 0;
};

// With a group for each column. Their products are stored, where that takes little more room.
// Of several tables a product is the smallest, or zero where they differ in its sign.
std::unique_ptr<Centroids> centroids_of(const std::vector<MatrixView>& tables, Runtime& runtime);

}  // namespace netsift
