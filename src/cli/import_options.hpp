#pragma once

#include <CLI/CLI.hpp>

#include "io/input_options.hpp"

namespace phstudy {

/// Adds a flag for each of `input_option_keys`. `options` must live until the command line is parsed.
void add_input_flags(CLI::App& command, InputOptions& options);

}  // namespace phstudy
