// Uninitialised memory for large matrices.
#pragma once

#include <memory>

#include "netsift/types.hpp"

namespace netsift {

class Buffer {
 public:
  // Room for `count` values, aligned to a cache line. Growing discards the contents.
  template <class T = double>
  T* reserve(Index count) {
    reserve_bytes(static_cast<std::size_t>(count) * sizeof(T));
    return data<T>();
  }
  template <class T = double>
  T* data() const {
    return static_cast<T*>(aligned_);
  }

 private:
  void reserve_bytes(std::size_t size);

  std::unique_ptr<char[]> bytes_;
  void* aligned_ = nullptr;
  std::size_t capacity_ = 0;
};

}  // namespace netsift
