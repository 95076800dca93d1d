#include "io/results/stored_cases.hpp"

#include <fcntl.h>

#include <system_error>

#include "io/results/restart_note.hpp"

namespace phstudy {

std::filesystem::path kept_folder(const std::filesystem::path& output) {
  return parts_folder(output).replace_extension(".kept");
}

StoredCases::StoredCases(const std::filesystem::path& output, const Visitor& visit)
    : output_(output), runs_before_restart_(runs_before_restart(parts_folder(output))) {
  if (is_results_file(output)) {
    const SummaryTable& table = results_.emplace(output).summary();
    for (std::size_t row = 0; row < table.size(); ++row)
      visit(table.row(row), {!runs_before_restart_, StoredPlace::Kind::results, 0, row});
  }
  // A part that vanishes was joined into a new one, which the next listing shows.
  std::set<std::filesystem::path> seen;
  for (bool vanished = true; vanished;) {
    vanished = false;
    for (const auto& path : list_files(parts_folder(output), ".part")) {
      if (!seen.insert(path).second) continue;
      try {
        const PosixFile part(path, O_RDONLY);
        const auto number = static_cast<std::uint32_t>(parts_.size());
        const bool current = !runs_before_restart_ || !runs_before_restart_->contains(run_of(path));
        parts_.push_back(path);
        scan_part(part, [&](CaseSummary&& summary, std::uint64_t at) {
          visit(std::move(summary), {current, StoredPlace::Kind::part, number, at});
        });
      } catch (const std::system_error& error) {
        if (error.code().value() != ENOENT && error.code().value() != ESTALE) throw;
        vanished = true;
      }
    }
  }
}

void StoredCases::visit_kept(const Visitor& visit) {
  for (const auto& path : list_files(kept_folder(output_), kept_extension)) {
    try {
      open_kept_.emplace(path);
    } catch (const hdf5::Error&) {
      continue;
    }
    open_kept_number_ = static_cast<std::uint32_t>(kept_files_.size());
    kept_files_.push_back(path);
    for (std::size_t row = 0; row < open_kept_->summary().size(); ++row) {
      CaseSummary summary = open_kept_->summary().row(row);
      if (summary.status == Status::failed) continue;
      visit(std::move(summary), {!runs_before_restart_, StoredPlace::Kind::kept, open_kept_number_, row});
    }
  }
}

CaseRecord StoredCases::read(StoredPlace place) {
  if (place.kind == StoredPlace::Kind::results) return results_.value().read(place.position);
  if (place.kind == StoredPlace::Kind::kept) {
    if (!open_kept_ || open_kept_number_ != place.file) open_kept_.emplace(kept_files_.at(place.file));
    open_kept_number_ = place.file;
    return open_kept_->read(place.position);
  }
  const auto& path = parts_.at(place.file);
  if (!open_part_ || open_part_->path() != path) open_part_ = std::make_unique<PosixFile>(path, O_RDONLY);
  return read_part_record(*open_part_, place.position);
}

}  // namespace phstudy
