#include "io/inputs/samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"

namespace phstudy {
namespace {

/// The ends of two segments, each computed from its own start and step, differ by rounding.
bool same_frequency(double lower, double higher) { return higher - lower <= 4e-15 * higher; }

void sort_and_merge(FrequencyResponse& response, std::vector<std::string>& warnings) {
  std::vector<Index> order(static_cast<std::size_t>(response.samples()));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return response.hertz[a] < response.hertz[b]; });
  Vector hertz(response.samples());
  ComplexMatrix values(response.values.rows(), response.samples());
  Index kept = 0, repeated = 0;
  double first_repeated = 0.0, spread = 0.0;
  for (auto first = order.begin(); first != order.end(); ++kept) {
    hertz[kept] = response.hertz[*first];
    const auto last = std::find_if(first + 1, order.end(),
                                   [&](Index k) { return !same_frequency(hertz[kept], response.hertz[k]); });
    values.col(kept).setZero();
    for (auto k = first; k != last; ++k) {
      values.col(kept) += response.values.col(*k) / static_cast<double>(last - first);
      spread =
          std::max(spread, (response.values.col(*k) - response.values.col(*first)).cwiseAbs().maxCoeff());
    }
    if (last - first > 1 && repeated++ == 0) first_repeated = hertz[kept];
    first = last;
  }
  response.hertz = hertz.head(kept);
  values.conservativeResize(Eigen::NoChange, kept);
  response.values = std::move(values);
  if (repeated > 0) {
    warnings.push_back(fmt::format(
        "{} repeated {} (first: {:g} Hz) merged into the mean of the values, which differ by up to {:.3g}",
        repeated, repeated == 1 ? "frequency" : "frequencies", first_repeated, spread));
  }
}

}  // namespace

void check_device_size(Index ports, Index samples) {
  if (ports > limits::ports) {
    throw std::invalid_argument(fmt::format("{} ports are above the limit of {}", ports, limits::ports));
  }
  if (samples > limits::samples) {
    throw std::invalid_argument(
        fmt::format("{} samples are above the limit of {}", samples, limits::samples));
  }
  if (const Index most = limits::values(); ports * ports * samples > most) {
    throw std::invalid_argument(
        fmt::format("{} samples of {} ports take {:.1f} GB, which is above the limit of {:.1f} GB that this "
                    "machine's memory sets",
                    samples, ports, 1e-9 * sizeof(Complex) * static_cast<double>(ports * ports * samples),
                    1e-9 * sizeof(Complex) * static_cast<double>(most)));
  }
}

void check_device_name(std::string_view name) {
  const auto refuse = [&](std::string_view cause) {
    throw std::invalid_argument(fmt::format("the device name {} {}; rename it", quote(name), cause));
  };
  if (name.empty() || name == ".") refuse("is empty");
  if (name.size() > limits::name_bytes) {
    refuse(fmt::format("is longer than the limit of {} bytes", limits::name_bytes));
  }
  if (name.find('/') != std::string_view::npos) refuse("holds a '/'");
  if (name.find("..") != std::string_view::npos) refuse("holds '..'");
  if (std::any_of(name.begin(), name.end(), is_control)) refuse("holds a newline or other control character");
}

void check_frequencies(const Vector& hertz) {
  for (Index k = 0; k < hertz.size(); ++k) {
    if (!std::isfinite(hertz[k])) {
      throw std::invalid_argument(fmt::format("the frequency of sample {} is NaN or infinite", k + 1));
    }
    if (hertz[k] < 0.0) {
      throw std::invalid_argument(
          fmt::format("the frequency of sample {} is negative ({:g} Hz)", k + 1, hertz[k]));
    }
  }
}

Complex complex_value(ValueFormat format, double first, double second) {
  if (format == ValueFormat::ri) return {first, second};
  const double magnitude = format == ValueFormat::db ? std::pow(10.0, first / 20.0) : first;
  const double angle = second * (two_pi / 360.0);
  return {magnitude * std::cos(angle), magnitude * std::sin(angle)};
}

Vector reference_of_ports(const std::vector<double>& z0, Index ports, std::string_view source) {
  if (z0.size() == 1) return Vector::Constant(ports, z0.front());
  if (std::ssize(z0) == ports) return Eigen::Map<const Vector>(z0.data(), ports);
  throw std::invalid_argument(
      fmt::format("{} gives {} reference impedances for {} ports", source, z0.size(), ports));
}

void tidy_samples(FrequencyResponse& response, std::vector<std::string>& warnings) {
  if (response.samples() == 0) throw std::invalid_argument("there are no samples");
  // Checked before sorting, so that samples are counted as in the file.
  check_frequencies(response.hertz);
  for (Index k = 0; k < response.samples(); ++k) {
    if (!response.values.col(k).allFinite()) {
      throw std::invalid_argument(
          fmt::format("sample {} ({:g} Hz) holds NaN or infinity", k + 1, response.hertz[k]));
    }
  }
  if (std::adjacent_find(response.hertz.begin(), response.hertz.end(), same_frequency) !=
      response.hertz.end()) {
    sort_and_merge(response, warnings);
  }
  validate(response);
}

}  // namespace phstudy
