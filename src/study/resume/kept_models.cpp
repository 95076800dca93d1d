#include "study/resume/kept_models.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <map>
#include <system_error>

#include "parallel/stop_signals.hpp"
#include "study/analysis/statistics.hpp"

namespace phstudy {
namespace {

std::optional<CaseRecord> read_unless_damaged(StoredCases& store, StoredPlace place) {
  if (stop_signal() != 0) throw std::runtime_error("stopped by a signal while keeping earlier models");
  try {
    return store.read(place);
  } catch (const DamagedPart&) {
    return std::nullopt;
  } catch (const hdf5::Error&) {
    return std::nullopt;
  }
}

/// Gives up, and returns false, at the first that is damaged.
bool copy_models(const std::vector<StoredPlace>& places, StoredCases& store, ResultsWriter& writer) {
  StatisticsCollector statistics;
  // Interrupted runs with other settings can leave several models of one name.
  std::map<std::string, int> uses;
  for (std::size_t row = 0; row < places.size(); ++row) {
    std::optional<CaseRecord> record = read_unless_damaged(store, places[row]);
    if (!record) return false;
    if (const int use = ++uses[record->summary.id]; use > 1)
      record->summary.id += fmt::format(",copy={}", use);
    writer.add(*record, row);
    statistics.add(record->summary);
  }
  writer.write_tables(statistics.tables());
  writer.close({});
  return true;
}

}  // namespace

std::size_t keep_models(const FinishedWork::Turnover& turnover, StoredCases& store, const OutputPlace& place,
                        const StudyInfo& info) {
  if (turnover.to_keep.empty()) return 0;
  const auto folder = kept_folder(place.target());
  const auto target = folder / (place.run() + std::string(kept_extension));
  std::error_code failure;
  std::filesystem::create_directory(folder, failure);
  if (failure) throw std::system_error(failure, fmt::format("cannot create {}", folder.string()));
  if (turnover.all_of_results) {
    // As after any change of the settings. A second name for the file costs neither time nor room.
    std::filesystem::create_hard_link(place.target(), target, failure);
    if (!failure) return 0;
  }
  const auto temporary = place.folder() / (place.run() + "-kept.tmp");
  StudyInfo origin = store.results() ? store.results()->info() : info;
  std::vector<StoredPlace> places = turnover.to_keep;
  while (!places.empty()) {
    origin.planned_cases = places.size();
    std::filesystem::remove(temporary);
    if (ResultsWriter writer(temporary, target, origin); copy_models(places, store, writer)) {
      PosixFile(temporary, O_WRONLY).publish_as(target);
      break;
    }
    std::erase_if(places, [&](StoredPlace stored) { return !read_unless_damaged(store, stored); });
  }
  return turnover.to_keep.size() - places.size();
}

void remove_kept_files(const std::vector<std::filesystem::path>& files) {
  std::error_code ignored;
  for (const auto& file : files) std::filesystem::remove(file, ignored);
  if (!files.empty()) std::filesystem::remove(files.front().parent_path(), ignored);
}

}  // namespace phstudy
