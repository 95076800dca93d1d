// What must hold for any bytes: a reader returns something valid, or throws its own kind of error. Anything
// else escapes, and so stops the fuzzer or fails the test that replays the corpus.
#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "io/inputs/inputs.hpp"
#include "io/inputs/parameter_table.hpp"
#include "io/inputs/touchstone/touchstone.hpp"
#include "study/config/study_file.hpp"

namespace phstudy::fuzz {

/// Returns whether the bytes were accepted.
inline bool try_device(std::string_view bytes, std::string_view extension, const InputOptions& options) {
  std::vector<std::string> warnings;
  FrequencyResponse response;
  try {
    response = read_text_device(std::string(bytes), extension, options, warnings);
  } catch (const std::invalid_argument&) {
    return false;
  }
  const auto again =
      read_text_device(touchstone_text(response, TouchstoneVersion::two, warnings), ".ts", {}, warnings);
  if (again.hertz.size() != response.hertz.size() || again.values != response.values) {
    throw std::logic_error("the device changes when it is written and read again");
  }
  return true;
}

inline bool touchstone(std::string_view bytes) {
  bool accepted = false;
  for (const std::string_view extension : {".s1p", ".s2p", ".s3p"})
    accepted |= try_device(bytes, extension, {});
  return accepted;
}

inline bool csv(std::string_view bytes) {
  try {
    read_parameter_table(std::string(bytes), std::nullopt);
  } catch (const std::invalid_argument&) {
    // Most tables of samples are no table of parameters.
  }
  InputOptions stated;
  stated.frequency_unit = 1e3;
  stated.parameter = Parameter::Z;
  stated.value_format = ValueFormat::db;
  stated.angle_unit = AngleUnit::radian;
  stated.decimal = ',';
  const bool accepted = try_device(bytes, ".csv", {});
  if (bytes.size() % 2 == 1) stated.columns = {"-", "f", "re Y", "im Y"};
  return try_device(bytes, ".txt", stated) || accepted;
}

inline bool study(std::string_view bytes) {
  Study parsed;
  try {
    parsed = parse_study(bytes, "/studies/study.yaml");
  } catch (const std::runtime_error&) {
    return false;
  }
  // Results carry this text, so that the study can be run again.
  parse_study(resolved_yaml(parsed), "/studies/study.yaml");
  return true;
}

/// Named as their folders in tests/fuzz/corpus.
inline const std::map<std::string, bool (*)(std::string_view)> readers{
    {"csv", csv}, {"study", study}, {"touchstone", touchstone}};

}  // namespace phstudy::fuzz
