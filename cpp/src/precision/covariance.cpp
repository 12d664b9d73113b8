#include "precision/covariance.hpp"

namespace netsift {
namespace {

constexpr Index kGroup = 16;

}  // namespace

Covariance::Covariance(const std::vector<double>& entries, Index size) : size_(size) {
  std::copy(entries.begin(), entries.end(), entries_.reserve(size * size));
}

Index Covariance::group_end() const { return std::min(group_begin_ + kGroup, size_); }

inline void Covariance::write_waiting_rows(Index column) {
  double* entries = entries_.data();
  for (Index row = group_begin_; row < next_; ++row) {
    entries[row + column * size_] = entries[column + row * size_];
  }
}

void Covariance::update_columns(const std::vector<Gene>& genes) {
  for (const Gene gene : genes) write_waiting_rows(gene);
}

void Covariance::move_next(const double* target, double share) {
  double* entries = entries_.data();
  double* column = entries + next_ * size_;
  for (Index i = 0; i < size_; ++i) column[i] += share * (target[i] - column[i]);
  for (Index i = group_begin_; i < group_end(); ++i) entries[next_ + i * size_] = column[i];
  if (++next_ < group_end()) return;
  for (Index i = 0; i < size_; ++i) write_waiting_rows(i);
  group_begin_ = next_ = next_ % size_;
}

}  // namespace netsift
