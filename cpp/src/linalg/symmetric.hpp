// Factorisations of a dense symmetric matrix, of which only the lower triangle is read.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "netsift/types.hpp"

namespace netsift {

// Replaces the lower triangle with that of the inverse, and returns the log determinant. If the
// matrix is not positive definite, it is left spoilt and nothing is returned.
std::optional<double> invert_positive_definite(double* matrix, Index size);

class Spectrum {
 public:
  // Replaces the matrix with its eigenvectors.
  void decompose(double* matrix, Index size);

  // Rising. The caller may change them, to positive values, before recompose().
  std::vector<double>& values() { return values_; }

  // Writes the lower triangle of V diag(values) V', and spoils `vectors`.
  void recompose(double* vectors, double* out) const;

 private:
  std::vector<double> values_;
  std::vector<double> work_;
  std::vector<std::int64_t> integer_work_;
};

}  // namespace netsift
