// A series of generated devices: one family over a grid and random draws of its parameters.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "generate/family.hpp"
#include "model/device.hpp"

namespace phstudy {

/// first and second are the bounds, or for `normal` the mean and the standard deviation.
struct Distribution {
  enum class Kind { uniform, log_uniform, normal };
  Kind kind = Kind::uniform;
  double first = 0.0;
  double second = 0.0;
};

/// How a knob varies: over the values of a grid, or by a draw.
using Variation = std::variant<std::vector<double>, Distribution>;

/// uniform: the same at every sample; absolute for S, and relative to the sweep's RMS size for Z and Y.
/// relative: to the RMS size of each sample.
enum class NoiseModel { uniform, relative };

/// The RMS of the Gaussian noise on each entry, which varies like a family's knobs.
const Knob& noise_knob();

/// Devices of one family: every point of the grid, `draws` times. The devices of one draw share their random
/// numbers, but for the noise.
struct DeviceSeries {
  DeviceSeries(std::string series_name, const Family& of)
      : name(std::move(series_name)), family(&of), sweep(of.sweep), parameter(of.parameter) {}

  std::string name;
  const Family* family;
  /// By the name of the knob. Those left out keep their defaults.
  std::map<std::string, Variation> variations;
  Index draws = 1;
  FrequencySweep sweep;
  Parameter parameter;
  double z0 = 50.0;
  NoiseModel noise_model = NoiseModel::uniform;
  bool known_feedthrough = false;
  std::uint64_t seed = 1;

  /// The number of devices, as a double because a product of grids can be huge.
  [[nodiscard]] double size() const;
  /// Device `index`, counted from 0. Throws std::invalid_argument if it has no finite response or is too
  /// large.
  [[nodiscard]] Device device(Index index) const;
};

}  // namespace phstudy
