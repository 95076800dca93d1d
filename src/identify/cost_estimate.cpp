#include "identify/cost_estimate.hpp"

#include <algorithm>
#include <chrono>

#include "identify/loewner/loewner.hpp"

namespace phstudy {
namespace {

/// Counts the states that a part of the sweep shows, as Hankel singular values above the noise.
class StateCounter {
 public:
  explicit StateCounter(const FrequencyResponse& data) : data_(data), size_(24 + 4 * data.ports()) {
    const Index m = data.ports(), N = data.samples();
    const auto ports = static_cast<double>(m);
    if (data.parameter != Parameter::S)
      unit_ = std::max(1e-300, data.values.blueNorm() / std::sqrt(static_cast<double>(N) * ports));
    // What a typical fit resolves, and what noise alone reaches.
    const ComplexMatrix column = data.values.topRows(m).colwise().sum().transpose() / unit_;
    cut_ = std::max(1e-3, 3.0 * std::sqrt(ports) * typical_noise(column));
  }

  /// More than this many do not show in the pencil.
  [[nodiscard]] double most() const { return 0.75 * static_cast<double>(size_); }

  [[nodiscard]] double states_around(double place, Index width) const {
    const Index m = data_.ports(),
                first = static_cast<Index>(place * static_cast<double>(data_.samples() - width));
    const Index directions = std::min(m, (size_ + width - 1) / width);
    Indices taken = evenly_spread(std::max<Index>(2, size_ / directions), width);
    for (Index& sample : taken) sample += first;
    const Indices all = dealt_to({}, std::ssize(taken));
    const SampleTable table{{},
                            m,
                            data_.hertz(taken) / data_.hertz[taken.back()],
                            all,
                            data_.values(Eigen::all, taken).transpose() / unit_};
    LoewnerSampling sampling{all, directions};
    sampling.scales = quadrature_scales(table, sampling);
    const Grid alone;
    const LoewnerMatrices matrices = loewner_matrices(alone, tangential_data(table, sampling, Side::left),
                                                      tangential_data(table, sampling, Side::right));
    return static_cast<double>((right_singular(matrices.L).values.array() > cut_).count());
  }

 private:
  const FrequencyResponse& data_;
  Index size_;
  double unit_ = 1.0, cut_ = 0.0;
};

double counted_states(const FrequencyResponse& data) {
  const StateCounter counter(data);
  const Index N = data.samples();
  Index width = N;
  double states = counter.states_around(0.5, width);
  while (states > counter.most() && width >= 16) states = counter.states_around(0.5, width /= 2);
  if (width == N) return states;
  // A window also counts the tails of the states beside it. Those cancel in the difference of two widths.
  double in_half = 0.0;
  for (const double place : {0.15, 0.5, 0.85})
    in_half += (counter.states_around(place, width) - counter.states_around(place, width / 2)) / 3.0;
  return states + std::max(0.0, in_half) * 2.0 * static_cast<double>(N - width) / static_cast<double>(width);
}

/// Of a matrix product on this core, in operations a second.
double measured_rate() {
  constexpr Index size = 160;
  const Matrix A = Matrix::Constant(size, size, 0.5);
  Matrix C = A;
  double least = infinity;
  for (int trial = 0; trial < 5; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    multiply(1.0, A, Op::plain, A, Op::plain, 0.0, C);
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return 2.0 * size * size * size / std::max(least, 1e-6);
}

}  // namespace

double expected_order(const FrequencyResponse& data) {
  const auto most = static_cast<double>(data.samples() * data.ports());
  try {
    return data.samples() < 8 ? 0.5 * most : std::min(most, counted_states(data));
  } catch (const NumericalError&) {
    // Values near overflow, which the fit will name.
    return 0.0;
  }
}

CostEstimate estimate_cost(Index ports, Index samples, double states, const FitSettings& settings) {
  static const double rate = measured_rate();
  const auto m = static_cast<double>(ports), N = static_cast<double>(samples);
  // Without a target the search goes further, and may run twice.
  const double further = settings.target_error ? 1.0 : 1.15, searches = settings.target_error ? 1.0 : 2.0;
  const double n = settings.order ? static_cast<double>(*settings.order)
                                  : std::min(further * states, static_cast<double>(settings.max_order));
  const double systems = settings.weighting == Weighting::relative ? m : 1.0;
  // A measured device takes some states more than its data shows.
  const double refinement = 3e5 * std::min(m, 8.0) * std::pow(std::min(n + 20.0, 80.0), 2);
  // In operations at the rate of a large product, with factors fitted to the benchmark's runs: dense work on
  // the states, passes over the samples, work on each sample, and the refinement of a small model.
  const double operations = (500.0 + 30.0 * systems) * n * n * n + 50.0 * N * n * (m * m + 60.0) +
                            200.0 * N * m * m * m + refinement + 1e8;
  // A rank pays for its share of the messages from about 700 states, or as much work on the samples.
  constexpr double operations_per_rank = 1e11;
  return {.seconds = searches * operations / rate,
          .replicated_bytes = 3.5e7 + 16.0 * N * m * m + 400.0 * N + 16.0 * n * n,
          .distributed_bytes = 56.0 * N * m * m + (bytes_per_squared_order + 32.0 * systems) * n * n,
          .useful_ranks = std::max(1, static_cast<int>(1.5 * std::sqrt(operations / operations_per_rank)))};
}

}  // namespace phstudy
