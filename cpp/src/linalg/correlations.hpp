// What each gene shares with all the others, without storing a genes x genes matrix.
//
// The columns of `z` are centred, and have unit length or are zero.
#pragma once

#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Each gene's largest absolute correlation with another.
std::vector<double> strongest_correlations(MatrixView z, Runtime& runtime);

// The genes that are not zero, by the falling sum of their squared correlations. This order follows
// from the values alone, so whatever is built on it survives a shuffle of rows or columns.
std::vector<Gene> by_shared_variance(MatrixView z, Runtime& runtime);

// At most `most` of the genes, evenly spaced.
std::vector<Gene> thinned(const std::vector<Gene>& genes, Index most);

MatrixView copy_columns(MatrixView z, const std::vector<Gene>& genes, std::vector<double>& out);

}  // namespace netsift
