// Lets Ctrl-C end the wait for a long LAPACK call, which itself cannot be stopped.
#pragma once

#include <functional>
#include <memory>

#include "netsift/runtime.hpp"

namespace netsift {

// Runs `work` on a thread of its own and polls for cancellation meanwhile. If cancelled, the thread
// is left to finish alone, so `work` must own all that it touches. The process waits for it at
// exit.
void run_detachably(Runtime& runtime, std::function<void()> work);

// Calls work(state), where `work` refers to nothing else. If cancelled, `state` is left empty.
template <class State, class Work>
void run_interruptibly(Runtime& runtime, bool is_long, State& state, Work work) {
  if (!is_long) return work(state);
  const auto owned = std::make_shared<State>(std::move(state));
  run_detachably(runtime, [owned, work] { work(*owned); });
  state = std::move(*owned);
}

}  // namespace netsift
