// Moves each cell to the type that it is most like, by linear discriminant analysis of all genes.
//
// A cut along one direction leaves some cells in a thousand on the wrong side. Among many cells
// those strays would join the markers of their type, and could pass for a type themselves.
#pragma once

#include <vector>

#include "netsift/cell_types.hpp"

namespace netsift {

class TypeSorter {
 public:
  TypeSorter(SinglesView scores, Runtime& runtime);

  // Improves the labels and their rule in turn. A type that keeps too few cells gets no more, and
  // an offset of minus infinity.
  TypeRule sort(std::vector<Index>& labels, Index n_types) const;

 private:
  TypeRule rule_for(const std::vector<Index>& labels, Index n_types) const;
  std::vector<Index> labels_by(const TypeRule& rule) const;

  SinglesView scores_;
  std::vector<float> products_;
};

}  // namespace netsift
