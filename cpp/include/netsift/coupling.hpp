// Penalties that tie together the values x_c of one coefficient in several conditions.
#pragma once

namespace netsift {

enum class Coupling {
  kFused,        // sum over c < d of |x_c - x_d|
  kGroup,        // |x|_2
  kCooperative,  // |positive part of x|_2 + |negative part of x|_2
};

}  // namespace netsift
