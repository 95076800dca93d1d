// The fit settings as users write them: one table behind the study file, the flags, the schema and the help.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "identify/fit_settings.hpp"
#include "model/device.hpp"
#include "study/config/yaml_input.hpp"

namespace phstudy {

/// A fit setting. Its name is a key under `fit` and, with hyphens, a flag of `phstudy fit`.
struct FitKey {
  /// An error target is a number, or one in dB or per cent. A list is a matrix's rows, and sweeps all else.
  enum class Type { word, boolean, whole, real, error_target, matrix };

  std::string_view name;
  std::string_view help;
  Type type;
  /// The words that it takes, in place of numbers or beside them.
  std::vector<std::string_view> words;
  /// Reads one value, and not a sweep.
  void (*read)(const YamlValue& value, FitSettings& settings);
  ParameterValue (*value_in)(const FitSettings& settings);

  /// Checks one value, and gives it as case ids and the stored study show it: in the unit that it came in.
  [[nodiscard]] ParameterValue as_stated(const YamlValue& value) const;
};

std::span<const FitKey> fit_keys();

/// Changes whenever any setting does.
std::uint64_t settings_checksum(const FitSettings& settings);

}  // namespace phstudy
