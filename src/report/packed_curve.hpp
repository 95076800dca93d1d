// Numbers for plots as short text, which page/packed.js reads back.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "linalg/types.hpp"

namespace phstudy {

/// Lists of integers as a stream of bits in Base64. A list is differenced up to three times, whichever makes
/// it smallest, and written in an exponential Golomb code that follows the size of the recent values. A
/// smooth curve so takes a few bits a point.
class IntegerPacker {
 public:
  /// Sizes must be below 2^47. The length is not written.
  void add(std::vector<std::int64_t> values);
  [[nodiscard]] std::string text() &&;

 private:
  void put(std::uint64_t bits, int count);

  std::string text_;
  std::uint64_t pending_ = 0;
  int pending_count_ = 0;
};

/// Stands for a value that is not finite.
inline constexpr std::int64_t gap_code = std::int64_t{1} << 46;

/// Code c stands for unit sinh(c step), which is linear below `unit` and logarithmic above it, in either
/// sign.
struct CurveScale {
  double unit = 1.0;
  double step = 1.0;

  [[nodiscard]] std::int64_t code_of(double value) const;
};

/// Gives all of `values` the relative precision `step`, down to where rounding ends.
CurveScale scale_for(const Vector& values, double step);
/// Places sorted frequencies to about `share` of the usual distance between them.
CurveScale frequency_scale_for(const Vector& hertz, double share);

/// At most `most` (at least 2) of the indices below `count`, evenly spread, with the first and the last.
std::vector<Index> spread_indices(Index count, Index most);

/// The index of the largest value in each of at most `most` equal runs, so that thinning keeps every peak.
std::vector<Index> peak_indices(const Vector& values, Index most);

}  // namespace phstudy
