#include "io/files/limits.hpp"

#include <unistd.h>

#include <algorithm>

namespace phstudy {

Index limits::values() {
  static const double memory_bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::max(Index{1} << 27, static_cast<Index>(0.75 * memory_bytes / sizeof(Complex)));
}

}  // namespace phstudy
