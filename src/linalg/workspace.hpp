// Helpers for LAPACK's calling conventions.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "linalg/types.hpp"

namespace phstudy::fortran {

/// Debian's LAPACK and ScaLAPACK count in 32 bits.
inline int narrow(Index value) {
  if (value > std::numeric_limits<int>::max()) {
    throw NumericalError(fmt::format("a size of {} is beyond LAPACK's 32-bit integers", value));
  }
  return static_cast<int>(value);
}

/// The leading dimension, which must be at least 1 even for an empty matrix.
template <typename Dense>
int leading(const Dense& matrix) {
  return narrow(std::max<Index>({1, matrix.rows(), matrix.outerStride()}));
}

/// Runs `call(work, length, info)` as a workspace query and then for real, with `spare` more
/// doubles than it asked for. Returns INFO.
template <typename Call>
int with_workspace(Call call, Index spare = 0) {
  double wanted = 0.0;
  int info = 0;
  call(&wanted, -1, info);
  if (info != 0) return info;
  if (wanted < 0.0) throw NumericalError("the workspace is beyond ScaLAPACK's 32-bit integers");
  Vector work(std::max(1, narrow(static_cast<Index>(wanted) + spare)));
  call(work.data(), narrow(work.size()), info);
  return info;
}

inline void require_success(int info, const char* routine) {
  if (info != 0) throw NumericalError(fmt::format("{} failed with INFO = {}", routine, info));
}

}  // namespace phstudy::fortran
