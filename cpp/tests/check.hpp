// Just enough of a test runner that the build needs no download.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "netsift/random.hpp"
#include "netsift/types.hpp"

namespace netsift::test {

bool add(const char* name, void (*body)());

// Uniform on [-1, 1).
inline std::vector<double> random_values(Index count, std::uint64_t seed) {
  RandomStream stream(seed, 0);
  std::vector<double> values(count);
  for (double& value : values) value = 2 * unit_interval(stream.next()) - 1;
  return values;
}

template <class Exception, class Body>
bool throws(Body&& body) {
  try {
    body();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

}  // namespace netsift::test

#define TEST(name)                                                           \
  static void name();                                                        \
  [[maybe_unused]] static const bool name##_added = test::add(#name, &name); \
  static void name()

#define CHECK(...)                                                                           \
  do {                                                                                       \
    if (!(__VA_ARGS__)) {                                                                    \
      throw std::logic_error(__FILE__ ":" + std::to_string(__LINE__) + ": " + #__VA_ARGS__); \
    }                                                                                        \
  } while (false)
