// Reads a study file, and writes a study back as one.
#pragma once

#include <string_view>

#include "study/config/study.hpp"

namespace phstudy {

/// Reads the `bytes` of the study file `file`, and touches no file. Throws std::runtime_error with the line,
/// the cause and the valid choices.
Study parse_study(std::string_view bytes, const std::filesystem::path& file);

// The parts that flags can set too.
void read_input_option(Study& study, std::string_view key, const YamlValue& value);
std::optional<int> read_ranks_per_case(const YamlValue& value);
double read_duration(const YamlValue& value);
/// Throws, naming `place`, if the bands and their sweeps are past the limit.
void check_combinations(const Study& study, std::string_view place);

/// A study file with every default filled in and every path absolute.
std::string resolved_yaml(const Study& study);

}  // namespace phstudy
