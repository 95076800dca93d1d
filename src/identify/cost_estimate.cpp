#include "identify/cost_estimate.hpp"

#include <algorithm>
#include <chrono>

#include "identify/search/order_price.hpp"
#include "linalg/dense.hpp"

namespace phstudy {
namespace {

/// Of a matrix product on this core, in operations a second.
double measured_rate() {
  constexpr Index size = 160;
  const Matrix A = Matrix::Constant(size, size, 0.5);
  Matrix C = A;
  double least = infinity;
  for (int trial = 0; trial < 12; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    multiply(1.0, A, Op::plain, A, Op::plain, 0.0, C);
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return 2.0 * size * size * size / std::max(least, 1e-6);
}

}  // namespace

CostEstimate estimate_cost(Index ports, Index samples, OrderForecast order, const FitSettings& settings) {
  static const double rate = measured_rate();
  const auto m = static_cast<double>(ports), N = static_cast<double>(samples);
  const bool is_plain = settings.target_error && settings.weighting != Weighting::relative;
  const double error = is_plain ? *settings.target_error : default_aim(order.coarse, m);
  const double n = settings.order ? static_cast<double>(*settings.order)
                                  : std::min(order.at(error), static_cast<double>(settings.max_order));
  // Small values take a second search, or a system of equations for each port.
  const double searches = is_plain ? 1.0 : 2.0;
  // In operations at the rate of a large product, with factors fitted to the benchmark's runs.
  const double on_samples = N * m * m * (1e4 + 1e3 * std::min(m, 48.0) + 20.0 * n);
  const double on_states = (200.0 * n + 3.5e5) * n * n;
  const double refining_small_model = 1.2e6 * std::pow(std::min(n, 40.0), 2) + 2e6 * m * std::min(n, 200.0);
  const double operations = on_samples + on_states + refining_small_model + 4e7 + 1e5 * N;
  // A measured device may need a larger pencil than most, and a many-port a smaller one.
  const double squares = (is_plain ? 310.0 : 330.0) * n * n * std::min(1.0, std::sqrt(8.0 / m));
  // A rank pays for its share of the messages from about 700 states, or as much work on the samples.
  constexpr double operations_per_rank = 1.3e11;
  return {.seconds = searches * operations / rate,
          .replicated_bytes = 3.7e7 + 16.0 * N * m * m + 600.0 * N + 16.0 * n * n,
          .distributed_bytes = 64.0 * N * m * m + squares + 8e3 * m * std::min(n, 100.0),
          .useful_ranks = std::max(1, static_cast<int>(1.5 * std::sqrt(operations / operations_per_rank)))};
}

}  // namespace phstudy
