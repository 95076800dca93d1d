#include "io/inputs/samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/placeholders.hpp"

namespace phstudy {
namespace {

/// The ends of two segments, each computed from its own start and step, differ by rounding.
bool same_frequency(double lower, double higher) { return higher - lower <= 4e-15 * higher; }

void sort_samples(FrequencyResponse& response) {
  std::vector<Index> source(static_cast<std::size_t>(response.samples()));
  std::iota(source.begin(), source.end(), 0);
  std::stable_sort(source.begin(), source.end(),
                   [&](Index a, Index b) { return response.hertz[a] < response.hertz[b]; });
  // Each cycle of the permutation is followed by swaps.
  for (Index first = 0; first < response.samples(); ++first) {
    Index k = first;
    for (; source[k] != first; k = std::exchange(source[k], k)) {
      response.values.col(k).swap(response.values.col(source[k]));
      std::swap(response.hertz[k], response.hertz[source[k]]);
    }
    source[k] = k;
  }
}

void merge_repeated_samples(FrequencyResponse& response, std::vector<std::string>& warnings) {
  std::vector<Index> kept;
  Index repeated = 0;
  double first_repeated = 0.0, spread = 0.0;
  for (Index first = 0, count = 0; first < response.samples(); first += count) {
    kept.push_back(first);
    count = 1;
    while (first + count < response.samples() &&
           same_frequency(response.hertz[first], response.hertz[first + count]))
      ++count;
    if (count == 1) continue;
    auto group = response.values.middleCols(first, count);
    ComplexVector mean = ComplexVector::Zero(group.rows());
    for (Index k = 0; k < count; ++k) {
      mean += group.col(k) / static_cast<double>(count);
      spread = std::max(spread, (group.col(k) - group.col(0)).cwiseAbs().maxCoeff());
    }
    group.col(0) = mean;
    if (repeated++ == 0) first_repeated = response.hertz[first];
  }
  keep_samples(response, kept);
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

Vector stated_reference(const InputOptions& options, Parameter parameter, Index ports,
                        std::vector<std::string>& warnings) {
  if (!options.z0.empty()) return reference_of_ports(options.z0, ports, "the option z0");
  if (parameter == Parameter::S) {
    warnings.push_back("the S-parameters are taken to refer to 50 ohm; state the reference with " +
                       spelling_of_option("z0"));
  }
  return Vector::Constant(ports, 50.0);
}

void transpose_samples(FrequencyResponse& response) {
  for (Index k = 0; k < response.samples(); ++k) {
    auto sample = response.sample(k);
    for (Index row = 1; row < response.ports(); ++row) {
      for (Index column = 0; column < row; ++column) std::swap(sample(row, column), sample(column, row));
    }
  }
}

void keep_samples(FrequencyResponse& response, const std::vector<Index>& kept) {
  if (std::ssize(kept) == response.samples()) return;
  Index count = 0;
  for (const Index k : kept) {
    response.hertz[count] = response.hertz[k];
    response.values.col(count++) = response.values.col(k);
  }
  response.hertz.conservativeResize(count);
  response.values.conservativeResize(Eigen::NoChange, count);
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
  sort_samples(response);
  drop_placeholders(response, warnings);
  merge_repeated_samples(response, warnings);
  validate(response);
}

}  // namespace phstudy
