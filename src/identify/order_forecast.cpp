#include "identify/order_forecast.hpp"

#include <algorithm>
#include <random>

#include "identify/loewner/loewner.hpp"

namespace phstudy {
namespace {

constexpr double coarse_error = 1e-3, fine_error = 1e-5;

/// Counts the states that a part of the sweep shows, as Hankel singular values above the noise.
class StateCounter {
 public:
  explicit StateCounter(const FrequencyResponse& data) : data_(data) {
    const Index m = data.ports();
    const auto ports = static_cast<double>(m);
    if (data.parameter != Parameter::S)
      unit_ =
          std::max(1e-300, data.values.blueNorm() / std::sqrt(static_cast<double>(data.samples()) * ports));
    const ComplexMatrix column = data.values.topRows(m).colwise().sum().transpose() / unit_;
    const double of_noise = 3.0 * std::sqrt(ports) * typical_noise(column);
    cuts_ = (0.5 * std::sqrt(ports) * Eigen::Array2d(coarse_error, fine_error)).max(of_noise);
  }

  /// At the coarse and the fine error, from pencils of `size` rows.
  [[nodiscard]] Eigen::Array2d of_sweep(Index size) const {
    const Index N = data_.samples();
    Index width = N;
    Vector values = around(0.5, width, size);
    while (is_too_small(values) && width >= 16) values = around(0.5, width /= 2, size);
    const Eigen::Array2d states = counts(values);
    if (width == N) return states;
    // A window also counts the tails of the states beside it. Those cancel in the difference of two widths.
    double in_half = 0.0;
    for (const double place : {0.15, 0.5, 0.85})
      in_half += (counts(around(place, width, size)) - counts(around(place, width / 2, size)))[0] / 3.0;
    return states +
           std::max(0.0, in_half) * 2.0 * static_cast<double>(N - width) / static_cast<double>(width);
  }

 private:
  [[nodiscard]] Eigen::Array2d counts(const Vector& values) const {
    return {static_cast<double>((values.array() > cuts_[0]).count()),
            static_cast<double>((values.array() > cuts_[1]).count())};
  }

  /// Whether strong states fill the pencil. A bench's ripple fills it too, with weak ones that no fit
  /// follows.
  [[nodiscard]] bool is_too_small(const Vector& values) const {
    constexpr double weak = 0.02;
    const Index size = values.size();
    return values[6 * size / 10] > cuts_[0] && values[size / 2] > weak * values[0];
  }

  /// The singular values of `width` samples at a place from 0 to 1 in the sweep.
  [[nodiscard]] Vector around(double place, Index width, Index size) const {
    const Index m = data_.ports(),
                first = static_cast<Index>(place * static_cast<double>(data_.samples() - width));
    const Index directions = std::min(m, (size + width - 1) / width);
    Indices taken = evenly_spread(std::max<Index>(2, size / directions), width);
    // At even steps, a long delay can look like a short one.
    std::minstd_rand offsets;
    for (std::size_t k = 1; k + 1 < taken.size(); ++k)
      taken[k] += static_cast<Index>(offsets()) % (1 + (taken[k + 1] - taken[k]) / 2);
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
    return right_singular(matrices.L).values;
  }

  const FrequencyResponse& data_;
  double unit_ = 1.0;
  Eigen::Array2d cuts_;
};

Eigen::Array2d counted_states(const FrequencyResponse& data) {
  constexpr Index largest_pencil = 400;
  const StateCounter counter(data);
  const Index size = 28 + 12 * data.ports();
  const Eigen::Array2d rough = counter.of_sweep(size);
  // The differences of small counts are off by a third, which the cube of a large order cannot bear.
  const Index larger = std::min(largest_pencil, static_cast<Index>(rough[0] / 2.0));
  return larger > size ? counter.of_sweep(larger) : rough;
}

/// The device as `ports` of its ports see it: evenly spread ones, each with the port that it couples to most,
/// since the two ends of a line share their states.
FrequencyResponse seen_by(const FrequencyResponse& data, Index ports) {
  const Vector sizes = data.values(Eigen::all, evenly_spread(16, data.samples())).rowwise().squaredNorm();
  Indices kept = evenly_spread(ports / 2, data.ports());
  for (Index k = 0; k < ports / 2; ++k) {
    Vector coupling = sizes.segment(kept[k] * data.ports(), data.ports());
    coupling(kept).setConstant(-1.0);
    coupling.maxCoeff(&kept.emplace_back());
  }
  Indices entries;
  for (const Index column : kept) {
    for (const Index row : kept) entries.push_back(row + data.ports() * column);
  }
  return {data.parameter, data.hertz, data.values(entries, Eigen::all), data.z0(kept), {}};
}

}  // namespace

double OrderForecast::at(double error) const {
  const double digits = std::log(coarse_error / std::max(error, 1e-8)) / std::log(coarse_error / fine_error);
  return std::max(0.5 * coarse, coarse + (fine - coarse) * digits);
}

OrderForecast forecast_order(const FrequencyResponse& data) {
  const auto most = static_cast<double>(data.samples() * data.ports());
  if (data.samples() < 8) return {0.5 * most, 0.5 * most};
  constexpr Index most_ports = 16;
  try {
    Eigen::Array2d states;
    if (data.ports() <= most_ports) {
      states = counted_states(data);
    } else {
      // A bus doubles its states with its ports, while the ports of a plane share theirs.
      states = counted_states(seen_by(data, most_ports));
      const Eigen::Array2d growth = states / counted_states(seen_by(data, most_ports / 2)).max(1.0);
      states *= growth.max(1.0).min(2.0).pow(std::log2(static_cast<double>(data.ports()) / most_ports));
    }
    return {std::min(most, states[0]), std::min(most, states[1])};
  } catch (const NumericalError&) {
    // Values near overflow, which the fit will name.
    return {};
  }
}

}  // namespace phstudy
