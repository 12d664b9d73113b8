// The blocks of one step of a path, as a start for those of a smaller penalty.
#pragma once

#include <vector>

#include "precision/block.hpp"

namespace netsift {

struct SolvedBlock {
  std::vector<Gene> genes;
  BlockSolution solution;
  std::vector<double> losses;
};

class WarmStart {
 public:
  // `ratio` is the new penalty over the old. Each old block then lies within one new block.
  WarmStart(std::vector<SolvedBlock> blocks, double ratio);

  bool exists() const { return !blocks_.empty(); }

  // Moving the covariances towards S by that ratio makes them feasible again.
  void write(const Block& block, BlockSolution& start) const;

 private:
  void copy_in(const SolvedBlock& old, const Block& block, BlockSolution& start) const;

  std::vector<SolvedBlock> blocks_;  // by their first gene
  double ratio_;
};

}  // namespace netsift
