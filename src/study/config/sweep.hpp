#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "identify/fit_settings.hpp"
#include "model/device.hpp"
#include "study/config/yaml_input.hpp"

namespace phstudy {

/// A fit setting that has one value. Its name is a key under `fit` and, with hyphens, a flag of `phstudy
/// fit`.
struct FitKey {
  std::string_view name;
  std::string_view help;
  void (*read)(const YamlValue& value, FitSettings& settings);
  ParameterValue (*value_in)(const FitSettings& settings);
};

std::span<const FitKey> fit_keys();

/// One combination of the swept settings.
struct Variant {
  FitSettings settings;
  std::map<std::string, ParameterValue> swept;
  /// ",name=value" for each swept setting.
  std::string label;
};

/// Fit settings, some of which may have a list of values.
class Sweep {
 public:
  /// Replaces what `key` had. A list sweeps it.
  void set(const FitKey& key, const YamlValue& value);
  /// Sets each key of a `fit` map.
  void read(const YamlValue& map);

  /// The number of combinations; a double, because it may be past any limit.
  [[nodiscard]] double size() const;
  [[nodiscard]] Variant at(std::size_t index) const;
  /// Every key with its value or values, as a YAML map on one line.
  [[nodiscard]] std::string yaml() const;

 private:
  FitSettings fixed_;
  /// By position in fit_keys(). Bands share the lists.
  std::map<std::size_t, std::shared_ptr<const std::vector<YamlValue>>> swept_;
};

/// Changes whenever any setting does.
std::uint64_t settings_checksum(const FitSettings& settings);

/// Reads `from` and `to` of a band or a span of weights, either of which may be absent.
void read_frequency_range(const YamlValue& map, double& from_hz, double& to_hz);
/// The same as entries of a YAML map on one line, each with ", " before it.
std::string frequency_range_yaml(double from_hz, double to_hz);

}  // namespace phstudy
