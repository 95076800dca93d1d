// Tells the format of an input file, and reads those that hold one device.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// Whether `file` is to be opened as a device file. One that is named so is, so that a damaged one gets the
/// right message.
bool is_read_as_device_file(const std::filesystem::path& file);

/// Whether a folder stands for this file of it (docs/inputs.md). A damaged one counts, so that it is
/// reported.
bool is_input_of_folder(const std::filesystem::path& file);

/// The tidy samples of any other file. Throws std::invalid_argument with the place and the cause.
FrequencyResponse read_single_device(const std::filesystem::path& file, const InputOptions& options,
                                     std::vector<std::string>& warnings);

}  // namespace phstudy
