#include "io/results/stored_cases.hpp"

#include <fcntl.h>

#include <set>
#include <system_error>

namespace phstudy {

StoredCases::StoredCases(const std::filesystem::path& output,
                         const std::function<void(CaseSummary&&, StoredPlace)>& visit) {
  if (is_results_file(output)) {
    const SummaryTable& table = results_.emplace(output).summary();
    for (std::size_t row = 0; row < table.size(); ++row) visit(table.row(row), {0, row});
  }
  // A part that vanishes was joined into a new one, which the next listing shows.
  std::set<std::filesystem::path> seen;
  for (bool vanished = true; vanished;) {
    vanished = false;
    for (const auto& path : list_files(parts_folder(output), ".part")) {
      if (!seen.insert(path).second) continue;
      try {
        const PosixFile part(path, O_RDONLY);
        parts_.push_back(path);
        scan_part(part, [&](CaseSummary&& summary, std::uint64_t at) {
          visit(std::move(summary), {parts_.size(), at});
        });
      } catch (const std::system_error& error) {
        if (error.code().value() != ENOENT && error.code().value() != ESTALE) throw;
        vanished = true;
      }
    }
  }
}

CaseRecord StoredCases::read(StoredPlace place) {
  if (place.source == 0) return results_.value().read(place.position);
  const auto& path = parts_.at(place.source - 1);
  if (!open_part_ || open_part_->path() != path) open_part_ = std::make_unique<PosixFile>(path, O_RDONLY);
  return read_part_record(*open_part_, place.position);
}

}  // namespace phstudy
