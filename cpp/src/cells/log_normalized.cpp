#include "netsift/log_normalized.hpp"

#include <cmath>
#include <cstdint>
#include <cstring>

#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr int kLargestLeast = 10;  // count of a cell, where only some of its genes were kept
// Up to this, no error of rounding is as large as a step of that count.
constexpr double kLowMultiple = 4;
constexpr Index kCellsPerTask = 256;

// A cell has few distinct values, so each is worked out once, unless another has taken its place.
class Multiples {
 public:
  void undo(double* first, double* last, double log_base) {
    double least = kInfinity;
    for (const double* x = first; x != last; ++x) least = std::min(least, *x > 0 ? *x : kInfinity);
    const double unit = std::expm1(least * log_base);
    std::fill(std::begin(known_), std::end(known_), Known{});
    low_.clear();
    for (double* x = first; x != last; ++x) {
      std::uint64_t bits;
      std::memcpy(&bits, x, sizeof bits);
      Known& known = known_[bits * 0x9e3779b97f4a7c15ULL >> 57];
      if (known.logarithm != *x) {
        known = {*x, std::expm1(*x * log_base) / unit};
        if (known.multiple > 1 && known.multiple <= kLowMultiple) low_.push_back(known.multiple);
      }
      *x = known.multiple;
    }
    const int count = least_count();
    for (double* x = first; count > 1 && x != last; ++x) *x *= count;
  }

 private:
  struct Known {
    double logarithm = 0, multiple = 0;
  };

  int least_count() const {
    for (int count = 1; count <= kLargestLeast; ++count) {
      const auto is_whole = [count](double multiple) {
        const double x = count * multiple;
        return std::abs(x - std::round(x)) < kRoundingOfLogs * x;
      };
      if (std::all_of(low_.begin(), low_.end(), is_whole)) return count;
    }
    return 1;
  }

  Known known_[128];
  std::vector<double> low_;
};

}  // namespace

void undo_logarithms(double* entries, const std::vector<Index>& starts, double base,
                     Runtime& runtime) {
  const Blocks tasks{length(starts) - 1, kCellsPerTask};
  parallel_for_with<Multiples>(runtime, tasks.n_blocks(), [&](Index task, Multiples& own) {
    for (Index c = tasks.begin(task); c < tasks.end(task); ++c) {
      own.undo(entries + starts[c], entries + starts[c + 1], std::log(base));
    }
  });
}

}  // namespace netsift
