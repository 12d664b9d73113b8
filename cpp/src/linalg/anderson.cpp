#include "linalg/anderson.hpp"

#include <Eigen/Cholesky>

#include "linalg/kernels.hpp"

namespace netsift {

void Anderson::restart(const std::vector<double>& iterate) {
  n_steps_ = 0;
  last_ = iterate;
}

bool Anderson::extrapolate(const std::vector<double>& iterate, std::vector<double>& guess) {
  const Kernels& vector = kernels();
  const Index n = length(iterate);
  std::vector<double>& step = steps_[n_steps_++];
  step = iterate;
  vector.axpy(-1, last_.data(), step.data(), n);
  last_ = iterate;
  if (n_steps_ < kDepth) return false;

  // The mixture of iterates, summing to 1, whose mixture of steps is shortest.
  Eigen::Matrix<double, kDepth, kDepth> overlaps;
  for (int i = 0; i < kDepth; ++i) {
    for (int j = 0; j <= i; ++j) {
      overlaps(i, j) = overlaps(j, i) = vector.dot(steps_[i].data(), steps_[j].data(), n);
    }
  }
  overlaps.diagonal() *= 1 + 1e-10;
  Eigen::Matrix<double, kDepth, 1> weights =
      overlaps.ldlt().solve(Eigen::Matrix<double, kDepth, 1>::Ones());
  weights /= weights.sum();

  guess = iterate;
  if (!weights.allFinite()) return true;
  double earlier = 0;  // the share of the iterates that precede step i
  for (int i = 1; i < kDepth; ++i) {
    earlier += weights[i - 1];
    vector.axpy(-earlier, steps_[i].data(), guess.data(), n);
  }
  return true;
}

}  // namespace netsift
