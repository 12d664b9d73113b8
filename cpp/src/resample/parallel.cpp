#include "resample/parallel.hpp"

#include <condition_variable>
#include <mutex>

#ifdef _OPENMP
#include <omp.h>
#endif
#if defined(_LIBGOMP_OMP_LOCK_DEFINED) && defined(__unix__)
#include <pthread.h>
#define NETSIFT_GNU_OPENMP
#endif

namespace netsift {
namespace {

thread_local int team_size = 1;  // of the loop that this thread is in

// GNU OpenMP's idle threads do not survive a fork, and the child would wait for them for ever.
void release_threads_before_fork() {
#ifdef NETSIFT_GNU_OPENMP
  static std::once_flag once;
  std::call_once(once, [] {
    pthread_atfork([] { omp_pause_resource_all(omp_pause_hard); }, nullptr, nullptr);
  });
#endif
}

class Team {
 public:
  explicit Team(Runtime& runtime) : runtime_(runtime) {}

  // No exception may leave an OpenMP region: keep the first, and stop the other threads.
  template <class Work>
  void guard(Work&& work) {
    try {
      work();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      runtime_.cancel();
    }
  }

  void join() {
    const std::lock_guard<std::mutex> lock(mutex_);
    ++n_working_;
  }

  void leave() {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (--n_working_ == 0) all_left_.notify_one();
  }

  // Only the calling thread can hear Ctrl-C, so it listens while the others finish long tasks.
  void poll_until_all_left() {
    for (;;) {
      {
        std::unique_lock<std::mutex> lock(mutex_);
        if (all_left_.wait_for(lock, Runtime::kPollInterval, [&] { return n_working_ == 0; })) {
          return;
        }
      }
      runtime_.checkpoint();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Runtime& runtime_;
  std::mutex mutex_;
  std::condition_variable all_left_;
  int n_working_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

void run_workers(Runtime& runtime, Index n_tasks,
                 const std::function<void(const TaskSource&)>& worker) {
  std::atomic<Index> next_task{0};
  const TaskSource next = [&](Index& task) {
    runtime.checkpoint();
    task = next_task++;
    return task < n_tasks;
  };
  const int n_threads = static_cast<int>(std::min<Index>(runtime.n_threads(), n_tasks));
  if (team_size > 1 || n_threads <= 1) {
    worker(next);
    return;
  }

  release_threads_before_fork();
  Team team(runtime);
  const std::thread::id caller = std::this_thread::get_id();
#ifdef _OPENMP
#pragma omp parallel num_threads(n_threads)
#endif
  {
    team_size = n_threads;
    team.join();
    team.guard([&] { worker(next); });
    team.leave();
    if (std::this_thread::get_id() == caller) team.guard([&] { team.poll_until_all_left(); });
    team_size = 1;
  }
  team.rethrow();
}

void require_memory(const Runtime& runtime, double bytes) {
  if (bytes * team_size > runtime.memory_limit()) throw TooLarge(bytes * team_size);
}

bool built_with_openmp() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

}  // namespace netsift
