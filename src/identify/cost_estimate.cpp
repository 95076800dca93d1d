#include "identify/cost_estimate.hpp"

#include <algorithm>

namespace phstudy {

CostEstimate estimate_cost(Index ports, Index samples, const FitSettings& settings) {
  const auto m = static_cast<double>(ports), N = static_cast<double>(samples);
  // The order is unknown before the fit; measured devices take about 30 states a port.
  const double guess = std::min({30.0 * m, N * m / 2.0, static_cast<double>(settings.max_order)});
  const double n = settings.order ? static_cast<double>(*settings.order) : guess;
  return {.seconds = 1e-3 + 1e-8 * N * n * (n + m * m) + 3e-8 * n * n * n,
          .replicated_bytes = 4e7 + 32.0 * N * m * m,
          .distributed_bytes = 64.0 * N * n + 400.0 * n * n,
          .useful_ranks = std::max(1, static_cast<int>(n / 200.0))};
}

}  // namespace phstudy
