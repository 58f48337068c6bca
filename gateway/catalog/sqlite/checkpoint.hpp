// How long work on a catalog is ended early.
#pragma once

#include <functional>

namespace latticegate::catalog {

/// Called often. It ends the work by throwing, and the exception reaches whoever began the work.
using Checkpoint = std::function<void()>;

}  // namespace latticegate::catalog
