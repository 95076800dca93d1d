// The input options as flags of a command.
#pragma once

#include <CLI/CLI.hpp>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// Adds the flag that sets `key`. `options` must live until the command line is parsed.
CLI::Option* add_input_flag(CLI::App& command, InputOptions& options, std::string_view key,
                            std::string_view help);

/// Adds a flag for each of `input_option_keys`.
void add_input_flags(CLI::App& command, InputOptions& options);

}  // namespace phstudy
