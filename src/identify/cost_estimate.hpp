// Forecasts of a case's time and memory, for ordering cases and sizing grids and jobs.
#pragma once

#include "identify/fit_settings.hpp"
#include "identify/order_forecast.hpp"

namespace phstudy {

/// At its peak, a fit holds five square matrices of up to two and a half times the order.
inline constexpr double bytes_per_squared_order = 250.0;

struct CostEstimate {
  /// On one core like this one.
  double seconds = 0.0;
  /// Held by every rank of the case's grid.
  double replicated_bytes = 0.0;
  /// Divided among the ranks of the grid.
  double distributed_bytes = 0.0;
  /// The largest grid that still shortens the case appreciably.
  int useful_ranks = 1;
};

/// `order` is the band's share of the device's forecast.
CostEstimate estimate_cost(Index ports, Index samples, OrderForecast order, const FitSettings& settings);

}  // namespace phstudy
