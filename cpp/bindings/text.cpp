// Numbers from text, for the readers.

#include <charconv>
#include <cmath>
#include <cstring>

#include "common.hpp"

namespace netsift::bindings {
namespace {

// False unless all of the text is a finite number, which Python's float would read alike.
bool parse_number(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(first, last, value);
  return error == std::errc() && end == last && std::isfinite(value);
#else
  char* end = nullptr;
  value = PyOS_string_to_double(first, &end, nullptr);
  PyErr_Clear();
  return first != last && end == last && std::isfinite(value);
#endif
}

}  // namespace

void bind_text(py::module_& module) {
  // The cells are parted by null characters. Returns the positions of those that it has not read.
  module.def(
      "parse_numbers",
      [](const py::bytes& cells, py::array_t<double, py::array::c_style>& numbers) {
        const std::string_view text = cells;
        const char *first = text.data(), *end = first + text.size();
        double* out = numbers.mutable_data();
        std::vector<Index> unread;
        for (Index k = 0, count = numbers.size(); k < count; ++k) {
          if (first > end) throw py::value_error("expected more cells");
          const char* last = first + std::strlen(first);
          if (!parse_number(first, last, out[k])) unread.push_back(k);
          first = last + 1;
        }
        return unread;
      },
      "cells"_a, "numbers"_a.noconvert());
}

}  // namespace netsift::bindings
