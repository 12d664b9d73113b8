// The one parallel loop. It serves resamples, target genes and tiles alike.
//
// It runs serially when nested, stops at the first exception and rethrows it, and polls for
// cancellation. Tasks go to whichever thread is free, so a result must not depend on which tasks
// shared a workspace.
#pragma once

#include <functional>

#include "netsift/runtime.hpp"

namespace netsift {

// Yields the next task that no thread has taken, or returns false.
using TaskSource = std::function<bool(Index& task)>;

// Runs `worker` once on each thread.
void run_workers(Runtime& runtime, Index n_tasks,
                 const std::function<void(const TaskSource&)>& worker);

// Calls body(task, workspace), with one default-constructed Workspace per thread.
template <class Workspace, class Body>
void parallel_for_with(Runtime& runtime, Index n_tasks, Body&& body) {
  run_workers(runtime, n_tasks, [&](const TaskSource& next) {
    Workspace workspace;
    for (Index task; next(task);) body(task, workspace);
  });
}

template <class Body>
void parallel_for(Runtime& runtime, Index n_tasks, Body&& body) {
  parallel_for_with<std::nullptr_t>(runtime, n_tasks, [&](Index task, auto&) { body(task); });
}

// Throws TooLarge unless there is this much room, inside a loop for each of its threads.
void require_memory(const Runtime& runtime, double bytes);

// Splits 0 .. count - 1 into runs of `size`, to make tasks that are worth a thread's while.
struct Blocks {
  Index count;
  Index size;

  Index n_blocks() const { return (count + size - 1) / size; }
  Gene begin(Index block) const { return static_cast<Gene>(block * size); }
  Gene end(Index block) const { return static_cast<Gene>(std::min(count, (block + 1) * size)); }
};

}  // namespace netsift
