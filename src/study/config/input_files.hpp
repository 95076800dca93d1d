// Finds the files that a study reads, and names those that it writes beside its results.
#pragma once

#include <filesystem>
#include <vector>

#include "study/config/study.hpp"

namespace phstudy {

struct InputFile {
  std::filesystem::path path;
  /// The entries of Study::inputs that name it. None for the generated file.
  std::vector<std::size_t> inputs;
};

/// The files that the study's inputs name, each once, in the order given. A pattern knows *, ?, [...] and **,
/// and a folder stands for the device files in it. What the study itself writes is left out. Throws if an
/// input names nothing, or if the output is an input.
std::vector<InputFile> find_input_files(const Study& study);

/// Where the devices of `generate` and the report are written: beside the output.
std::filesystem::path generated_devices_path(const Study& study);
std::filesystem::path report_path(const Study& study);

/// Whether `name` is one of `patterns` or matches one.
bool matches_any(const DevicePatterns& patterns, const std::string& name);

}  // namespace phstudy
