// Moves each cell to the type that it is most like, by linear discriminant analysis of all genes.
//
// A cut along one direction leaves some cells in a thousand on the wrong side. Among many cells
// those strays would join the markers of their type, and could pass for a type themselves. Each
// group of cells, such as a donor, has its own mix of types and its own shift in every gene.
#pragma once

#include <vector>

#include "netsift/cell_types.hpp"

namespace netsift {

class TypeSorter {
 public:
  TypeSorter(SinglesView scores, std::vector<Index> groups, Runtime& runtime);

  Index n_groups() const { return length(group_sizes_); }

  // Improves the labels and their rule in turn. A type that keeps too few cells gets no more, and
  // an offset of minus infinity.
  TypeRule sort(std::vector<Index>& labels, Index n_types) const;

 private:
  std::vector<double> type_effects(const std::vector<double>& counts, MatrixView sums) const;
  TypeRule rule_for(const std::vector<Index>& labels, Index n_types) const;
  std::vector<Index> labels_by(const TypeRule& rule) const;

  Runtime& runtime_;
  SinglesView scores_;
  std::vector<Index> groups_;
  std::vector<double> group_sizes_;
  std::vector<double> group_means_;  // genes x groups
  std::vector<double> products_;     // about those means
};

}  // namespace netsift
