#include "resample/interruptible.hpp"

#include <future>

#ifndef _WIN32
#include <pthread.h>
#endif

namespace netsift {
namespace {

std::atomic<int> n_running{0};

// A BLAS unmaps its buffers at exit, under any thread that is still at work in them.
struct ExitGuard {
#ifndef _WIN32  // there, exit has ended the other threads by now
  ExitGuard() {
    pthread_atfork(nullptr, nullptr, [] { n_running = 0; });
  }
  ~ExitGuard() {
    while (n_running > 0) std::this_thread::sleep_for(Runtime::kPollInterval);
  }
#endif
};

}  // namespace

bool has_unfinished_calls() { return n_running > 0; }

void run_detachably(Runtime& runtime, std::function<void()> work) {
  [[maybe_unused]] static const ExitGuard guard{};
  runtime.checkpoint();
  ++n_running;
  const std::shared_ptr<void> count_down(nullptr, [](void*) { --n_running; });
  std::packaged_task<void()> task([count_down, owned = std::move(work)] { owned(); });
  std::future<void> done = task.get_future();
  std::thread(std::move(task)).detach();
  while (done.wait_for(Runtime::kPollInterval) != std::future_status::ready) runtime.checkpoint();
  done.get();
}

}  // namespace netsift
