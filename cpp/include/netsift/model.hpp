// What the resampling loop needs from a method.
#pragma once

#include <functional>

#include "netsift/penalty.hpp"
#include "netsift/runtime.hpp"
#include "netsift/sample.hpp"

namespace netsift {

class NetworkModel {
 public:
  using Sink = std::function<void(Index step, const EdgeList&, const Convergence&)>;

  virtual ~NetworkModel() = default;

  // Hands `sink` the network of each step of the path, in order. Safe to call concurrently.
  virtual void select(const Sample& sample, const PenaltyPath& path, Runtime& runtime,
                      const Sink& sink) const = 0;
};

}  // namespace netsift
