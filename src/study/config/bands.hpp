// Reads the bands of a study, and splits a span into several.
#pragma once

#include "study/config/study.hpp"

namespace phstudy {

/// Reads one band or a list of them. Each starts from the settings `common`.
std::vector<StudyBand> read_bands(const YamlValue& list, const Sweep& common);

/// Reads a name or pattern, or a list of them, under the key `devices` of `map`.
DevicePatterns read_device_patterns(const YamlValue& map);

/// Reads a name that becomes part of case ids or of file names, and so cannot hold `forbidden`.
const std::string& read_name(const YamlValue& value, std::string_view forbidden);

}  // namespace phstudy
