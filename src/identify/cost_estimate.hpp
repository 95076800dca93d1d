#pragma once

#include "identify/fit_settings.hpp"

namespace phstudy {

/// A rough forecast of one case from its shape alone, for ordering cases and sizing grids and jobs.
struct CostEstimate {
  /// On one core.
  double seconds = 0.0;
  /// Held by every rank of the case's grid.
  double replicated_bytes = 0.0;
  /// Divided among the ranks of the grid.
  double distributed_bytes = 0.0;
  /// The largest grid that still shortens the case appreciably.
  int useful_ranks = 1;
};

CostEstimate estimate_cost(Index ports, Index samples, const FitSettings& settings);

}  // namespace phstudy
