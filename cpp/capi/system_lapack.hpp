#pragma once

#include "netsift/lapack.hpp"

namespace netsift::capi {

// Empty if the library was built without one.
LapackTable system_lapack();

}  // namespace netsift::capi
