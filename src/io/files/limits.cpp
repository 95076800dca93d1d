#include "io/files/limits.hpp"

#include <algorithm>

#include "parallel/resources.hpp"

namespace phstudy {

Index limits::values() {
  static const double memory_bytes = node_memory_bytes();
  return std::max(Index{1} << 27, static_cast<Index>(0.75 * memory_bytes / sizeof(Complex)));
}

}  // namespace phstudy
