// What other commands use of `phstudy export`.
#pragma once

#include <filesystem>

#include "cli/commands.hpp"

namespace phstudy {

/// Does what `phstudy export RESULTS --output OUTPUT` does, for a results file of one case. If `quiet`, it
/// prints only warnings and errors.
ExitCode export_only_case(const std::filesystem::path& results, const std::filesystem::path& output,
                          bool force, bool quiet);

}  // namespace phstudy
