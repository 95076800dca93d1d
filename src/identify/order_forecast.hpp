// How many states a device is likely to need, from small pencils of parts of its sweep.
#pragma once

#include "model/frequency_response.hpp"

namespace phstudy {

/// The states that the data shows above its noise, down to an RMS error of 1e-3 and of 1e-5.
struct OrderForecast {
  double coarse = 0.0;
  double fine = 0.0;

  /// Down to any error.
  [[nodiscard]] double at(double error) const;
};

/// Of the whole sweep. Costs a few per cent of a fit.
OrderForecast forecast_order(const FrequencyResponse& data);

}  // namespace phstudy
