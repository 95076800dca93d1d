#include "identify/cost_estimate.hpp"

#include <algorithm>

namespace phstudy {

double expected_order(const FrequencyResponse& data) {
  // Measured devices take about 25 states a port.
  return 25.0 * static_cast<double>(data.ports());
}

CostEstimate estimate_cost(Index ports, Index samples, double states, const FitSettings& settings) {
  const auto m = static_cast<double>(ports), N = static_cast<double>(samples);
  const double guess = std::min({states, N * m / 3.0, static_cast<double>(settings.max_order)});
  const double n = settings.order ? static_cast<double>(*settings.order) : guess;
  // Passes over the samples, and dense work on the states. The factors are fitted to the benchmark's runs.
  return {.seconds = 5e-3 + 6e-9 * N * n * (m * m + 10.0) + 1.5e-7 * n * n * n,
          .replicated_bytes = 5e7 + 16.0 * N * m * m + 400.0 * N,
          .distributed_bytes = 80.0 * N * m * m + 200.0 * n * n,
          .useful_ranks = std::max(1, static_cast<int>(n / 200.0))};
}

}  // namespace phstudy
