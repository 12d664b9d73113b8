// Uninitialised memory for large matrices.
#pragma once

#include <memory>

#include "netsift/types.hpp"

namespace netsift {

class Buffer {
 public:
  // Room for `count` doubles, aligned to a cache line. Growing discards the contents.
  double* reserve(Index count);
  double* data() const { return aligned_; }

 private:
  std::unique_ptr<char[]> bytes_;
  double* aligned_ = nullptr;
  Index capacity_ = 0;
};

}  // namespace netsift
