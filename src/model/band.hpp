// A span of frequencies, and the samples in it.
#pragma once

#include <algorithm>
#include <string>

#include "linalg/types.hpp"

namespace phstudy {

/// A run of consecutive samples.
struct SampleRange {
  Index first = 0;
  Index count = 0;
};

/// A closed interval of frequencies. The default holds every sample.
struct Band {
  std::string name = "full";
  double from_hz = 0.0;
  double to_hz = infinity;

  /// The samples of the sorted `hertz` that lie in the band. The edges allow for a unit conversion's
  /// rounding.
  [[nodiscard]] SampleRange select(const Vector& hertz) const {
    constexpr double rounding = 1e-12;
    const auto low = std::lower_bound(hertz.begin(), hertz.end(), from_hz * (1.0 - rounding));
    const auto high = std::upper_bound(low, hertz.end(), to_hz * (1.0 + rounding));
    return {low - hertz.begin(), high - low};
  }
};

}  // namespace phstudy
