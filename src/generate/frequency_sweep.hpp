// The frequencies at which a generated device is sampled.
#pragma once

#include <cmath>

#include "linalg/types.hpp"

namespace phstudy {

struct FrequencySweep {
  double from_hz = 0.0;
  double to_hz = 1.0;
  Index samples = 201;
  bool logarithmic = false;

  /// The frequency at `position`, from 0 at the start to 1 at the end.
  [[nodiscard]] double at(double position) const {
    return logarithmic ? from_hz * std::pow(to_hz / from_hz, position) : std::lerp(from_hz, to_hz, position);
  }

  [[nodiscard]] Vector hertz() const {
    Vector result(samples);
    for (Index k = 0; k + 1 < samples; ++k) {
      result[k] = at(static_cast<double>(k) / static_cast<double>(samples - 1));
    }
    result[samples - 1] = to_hz;
    return result;
  }
};

}  // namespace phstudy
