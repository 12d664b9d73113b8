// Sums of products in 16-bit integers, which take half the time of single precision.
//
// Each column is rounded a few hundred rows at a time, to about a 5,000th of its root mean square
// there. The products are exact for the rounded values, so they stay positive semidefinite, and a
// correlation moves by about 0.0003 of its standard error.
#pragma once

#include "netsift/runtime.hpp"

namespace netsift {

// As add_pair_products. It needs kernels().multiply_panels.
void add_rounded_products(SinglesView columns, bool of_squares, Index n_rows, Index n_known,
                          float* sums, Runtime& runtime);

}  // namespace netsift
