// The option that `phstudy summary` shares with `phstudy report`.
#pragma once

#include <CLI/CLI.hpp>
#include <string>
#include <vector>

namespace phstudy {

void add_group_by_option(CLI::App& command, std::vector<std::string>& names);

}  // namespace phstudy
