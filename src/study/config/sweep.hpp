// Fit settings with lists of values, and the combinations that they make.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "study/config/fit_keys.hpp"

namespace phstudy {

/// Of bands and swept settings, in one study.
inline constexpr std::size_t most_combinations = 100'000;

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
  /// Replaces what `key` had. A list or a range sweeps it.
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
  // Both by position in fit_keys(). Bands share the values.
  std::map<std::size_t, std::shared_ptr<const std::string>> fixed_texts_;
  std::map<std::size_t, std::shared_ptr<const std::vector<YamlValue>>> swept_;
};

/// Reads `from` and `to` of a band or a span of weights, either of which may be absent.
void read_frequency_range(const YamlValue& map, double& from_hz, double& to_hz);
/// The same as entries of a YAML map on one line, each with ", " before it.
std::string frequency_range_yaml(double from_hz, double to_hz);

}  // namespace phstudy
