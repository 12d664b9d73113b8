#include "linalg/buffer.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace netsift {

void Buffer::reserve_bytes(std::size_t size) {
  if (size <= capacity_) return;
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t alignment = size >= kHugePage / 2 ? kHugePage : 64;
  const std::size_t rounded = (size + alignment - 1) / alignment * alignment;
  std::size_t space = rounded + alignment;

  capacity_ = 0;
  bytes_.reset();
  bytes_.reset(new char[space]);
  void* start = bytes_.get();
  aligned_ = std::align(alignment, rounded, start, space);
  capacity_ = size;
#ifdef MADV_HUGEPAGE
  // Faulting in a Gram matrix page by page costs as much as computing it.
  if (alignment == kHugePage) madvise(aligned_, rounded, MADV_HUGEPAGE);
#endif
}

}  // namespace netsift
