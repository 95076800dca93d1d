// Remembers a restart until its study is merged, so that no run resumes it with the models from before.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

namespace phstudy {

/// Sets aside all that the output holds now, unless a restart is already under way. Shards may call it at
/// the same time. `folder` is that of the parts, and `run` makes a temporary file's name unique.
void begin_restart(const std::filesystem::path& folder, std::string_view run);

/// If a restart is under way, the runs whose parts it has set aside.
std::optional<std::set<std::string>> runs_before_restart(const std::filesystem::path& folder);

void end_restart(const std::filesystem::path& folder);

}  // namespace phstudy
