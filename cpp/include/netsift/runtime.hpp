// Threads, memory, progress and cancellation for one call into the core.
#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>

#include "netsift/types.hpp"

namespace netsift {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "the computation was cancelled"; }
};

// Thrown before anything is allocated.
struct TooLarge : std::exception {
  explicit TooLarge(double needed) : bytes(needed) {}
  const char* what() const noexcept override { return "the problem exceeds the memory limit"; }

  double bytes;
};

class Runtime {
 public:
  // Hears how much work is done, and returns false to cancel. It may also throw. It runs only on
  // the thread that made the Runtime, at most once per kPollInterval.
  using Observer = std::function<bool(Index done, Index total)>;
  static constexpr std::chrono::milliseconds kPollInterval{50};

  explicit Runtime(int n_threads = 1, Observer observer = {}, double memory_limit = kInfinity);

  int n_threads() const { return n_threads_; }
  double memory_limit() const { return memory_limit_; }  // bytes, for dense matrices

  void expect(Index total) { total_ += total; }
  void advance() { ++done_; }

  // Solvers call this between steps, from any thread. Throws Cancelled once cancelled.
  void checkpoint();
  void cancel() { cancelled_ = true; }

 private:
  int n_threads_;
  double memory_limit_;
  Observer observer_;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point last_poll_;
  std::atomic<Index> done_{0};
  std::atomic<Index> total_{0};
  std::atomic<bool> cancelled_{false};
};

// Whether a cancelled job has left a LAPACK call to finish on a thread of its own. The process
// waits for those when it exits.
bool has_unfinished_calls();

bool built_with_openmp();

// "avx512", "avx2", "neon" or "baseline". The environment variable NETSIFT_VECTOR names the widest
// to use.
const char* vector_path();

}  // namespace netsift
