// What a study asks for: its inputs, bands, settings and output.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/inputs/input_options.hpp"
#include "model/band.hpp"
#include "study/config/parametric_request.hpp"
#include "study/config/sweep.hpp"

namespace phstudy {

/// Shell patterns on device names. With none, every device matches.
using DevicePatterns = std::vector<std::string>;

struct StudyInput {
  /// A file, a folder or a pattern, relative to Study::folder.
  std::string pattern;
  DevicePatterns devices;
  /// "file:line", for messages; empty on the command line.
  std::string place;
};

struct StudyBand {
  Band band;
  DevicePatterns devices;
  Sweep fit;
  std::string place;
};

/// A study file's contents, checked but with no other file looked at.
struct Study {
  std::string name;
  /// Empty for `phstudy fit`.
  std::filesystem::path file;
  /// What relative paths start from.
  std::filesystem::path folder;
  std::vector<StudyInput> inputs;
  InputOptions input_options;
  /// The same options as they were written, by key.
  std::map<std::string, std::string> input_option_texts;
  /// A file of device families, whose devices join the inputs.
  std::filesystem::path generate;
  std::vector<StudyBand> bands;
  std::optional<ParametricRequest> parametric;
  /// Chosen for each case when absent.
  std::optional<int> ranks_per_case;
  /// In bytes; found out when absent.
  std::optional<double> memory_per_rank;
  /// In seconds.
  std::optional<double> case_time_limit, save_every;
  std::filesystem::path output;
  bool report = false;
};

}  // namespace phstudy
