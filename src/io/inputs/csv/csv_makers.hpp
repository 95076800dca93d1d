// What instruments' programs leave unsaid in their tables, because it never varies.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// If `headers` are those of a known program, `options` with what that program takes for granted.
std::optional<InputOptions> options_of_maker(const std::vector<std::string>& headers, InputOptions options);

}  // namespace phstudy
