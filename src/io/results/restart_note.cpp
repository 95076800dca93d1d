#include "io/results/restart_note.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <sstream>
#include <system_error>

#include "io/results/part_file.hpp"

namespace phstudy {
namespace {

std::filesystem::path restart_note_in(const std::filesystem::path& folder) { return folder / "restart"; }

}  // namespace

void begin_restart(const std::filesystem::path& folder, std::string_view run) {
  // Runs are listed by name, because the clocks of a cluster's nodes need not agree.
  std::set<std::string> runs;
  for (const auto& part : list_files(folder, ".part")) runs.insert(run_of(part));
  const auto temporary = folder / fmt::format("{}-restart.tmp", run);
  PosixFile file(temporary, O_WRONLY | O_CREAT | O_TRUNC);
  file.write_at(0, fmt::format("{}\n", fmt::join(runs, "\n")));
  file.publish_as(temporary);
  // Unlike a rename, a link leaves an earlier note alone. Not every file system has links.
  std::error_code no_link;
  std::filesystem::create_hard_link(temporary, restart_note_in(folder), no_link);
  if (no_link && !exists(restart_note_in(folder)))
    std::filesystem::rename(temporary, restart_note_in(folder));
  std::filesystem::remove(temporary);
}

std::optional<std::set<std::string>> runs_before_restart(const std::filesystem::path& folder) {
  std::string text;
  try {
    const PosixFile file(restart_note_in(folder), O_RDONLY);
    text.resize(file.size());
    file.read_at(0, text.data(), text.size());
  } catch (const std::system_error& error) {
    // Another shard may have written the note since it was found missing.
    std::error_code absent;
    if (error.code() != std::errc::no_such_file_or_directory && exists(restart_note_in(folder), absent))
      throw;
    return std::nullopt;
  }
  std::set<std::string> runs;
  std::istringstream lines(text);
  for (std::string run; lines >> run;) runs.insert(run);
  return runs;
}

void end_restart(const std::filesystem::path& folder) {
  std::error_code ignored;
  std::filesystem::remove(restart_note_in(folder), ignored);
}

}  // namespace phstudy
