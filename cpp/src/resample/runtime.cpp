#include "netsift/runtime.hpp"

namespace netsift {

Runtime::Runtime(int n_threads, Observer observer, double memory_limit)
    : n_threads_(std::max(1, n_threads)),
      memory_limit_(memory_limit),
      observer_(std::move(observer)),
      owner_(std::this_thread::get_id()),
      last_poll_(std::chrono::steady_clock::now()) {}

void Runtime::checkpoint() {
  if (cancelled_) throw Cancelled();
  if (!observer_ || std::this_thread::get_id() != owner_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_poll_ < kPollInterval) return;
  last_poll_ = now;
  if (!observer_(done_, total_)) {
    cancel();
    throw Cancelled();
  }
}

}  // namespace netsift
