// Functions of a dense symmetric matrix, of which only the lower triangle is read and written.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "netsift/runtime.hpp"

namespace netsift {

// Inverts in place, and returns the log determinant. If the matrix is not positive definite, it is
// left spoilt and nothing is returned.
std::optional<double> invert_positive_definite(std::vector<double>& matrix, Index size,
                                               Runtime& runtime);

// Keeps its workspace from one call to the next.
class Eigensystem {
 public:
  void decompose(const std::vector<double>& matrix, Index size);

  std::vector<double> values;  // rising
  std::vector<double> vectors;

 private:
  std::vector<double> work_;
  std::vector<std::int64_t> integer_work_;
};

class SpectralMap {
 public:
  // Replaces each eigenvalue x with map(x), which is positive. `map` holds no reference.
  void apply(std::vector<double>& matrix, Index size, std::function<double(double)> map,
             Runtime& runtime);

 private:
  std::vector<double> matrix_;
  Eigensystem eigen_;
};

}  // namespace netsift
