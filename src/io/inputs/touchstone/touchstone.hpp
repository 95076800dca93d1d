// Reads and writes Touchstone files.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// The port count in an extension such as ".s4p" or ".Z2P".
std::optional<Index> ports_in_extension(std::string_view extension);

/// Whether the first line of `text` that is not a comment is [Version] or an option line.
bool starts_like_touchstone(std::string_view text);

/// Reads Touchstone 1.x or 2.x from decoded text. Z and Y come out in ohm and siemens; H and G as S, and
/// mixed-mode data as single-ended. The samples are as the file has them, before tidy_samples. Throws
/// std::invalid_argument with the line and the cause.
FrequencyResponse read_touchstone(std::string_view text, std::optional<Index> ports_in_name,
                                  const InputOptions& options, std::vector<std::string>& warnings);

/// The same from a file of any size, whose text is never held whole.
FrequencyResponse read_touchstone_file(const std::filesystem::path& file, const InputOptions& options,
                                       std::vector<std::string>& warnings);

enum class TouchstoneVersion { one, two };

/// Real and imaginary parts against hertz, with all digits. Version 1 needs one reference for all ports.
std::string touchstone_text(const FrequencyResponse& response, TouchstoneVersion version,
                            const std::vector<std::string>& comments);

}  // namespace phstudy
