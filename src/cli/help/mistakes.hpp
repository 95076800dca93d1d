// Explains a command line that the parser refused, and says what was probably meant.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace phstudy {

/// Whole lines, for standard error.
std::string explain_mistake(const CLI::App* program, const CLI::Error& error);

}  // namespace phstudy
