#pragma once

#include <optional>
#include <string>
#include <vector>

#include "linalg/types.hpp"

namespace phstudy {

/// Numbers for a plot, in 16 bits each. Code c < 65535 stands for unit sinh(low + (high - low) c / 65534),
/// which is linear below `unit` and logarithmic above it, in either sign. Code 65535 is a gap.
struct PackedCurve {
  double unit = 1.0;
  double low = 0.0;
  double high = 0.0;
  /// The codes, low byte first, in Base64.
  std::string codes;
};

/// The default unit is the smallest size among the values, which gives all of them the same relative
/// precision.
PackedCurve pack_curve(const Vector& values, std::optional<double> unit = std::nullopt);

/// At most `most` (at least 2) of the indices below `count`, evenly spread, with the first and the last.
std::vector<Index> spread_indices(Index count, Index most);

/// The index of the largest value in each of at most `most` equal runs, so that thinning keeps every peak.
std::vector<Index> peak_indices(const Vector& values, Index most);

}  // namespace phstudy
