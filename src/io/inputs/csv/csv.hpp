// Reads a frequency response from a table of text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// Reads a frequency response from the decoded text of a table (docs/inputs.md), before tidy_samples. Throws
/// std::invalid_argument with the line and the cause, or with what the file leaves open and the option that
/// states it.
FrequencyResponse read_csv(std::string_view text, const InputOptions& options,
                           std::vector<std::string>& warnings);

}  // namespace phstudy
