#pragma once

#include <deque>

#include "netsift/model.hpp"

namespace netsift {

// Owns a Sample for each condition. As a thread's workspace, it reuses their memory.
class SampleSet {
 public:
  // In rising order. `storage` counts the first time only.
  Sample& at(Index condition, GramStorage storage) {
    if (length(owned_) == condition) all_.push_back(&owned_.emplace_back(storage));
    return owned_[condition];
  }
  const Samples& all() const { return all_; }

 private:
  std::deque<Sample> owned_;
  Samples all_;
};

}  // namespace netsift
