// Forecasts of a case's order, time and memory, for ordering cases and sizing grids and jobs.
#pragma once

#include "identify/fit_settings.hpp"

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

/// The states that the whole sweep is likely to need, from small pencils of its parts. Costs a few per cent
/// of a fit.
double expected_order(const FrequencyResponse& data);

/// `states` is the band's share of expected_order().
CostEstimate estimate_cost(Index ports, Index samples, double states, const FitSettings& settings);

}  // namespace phstudy
