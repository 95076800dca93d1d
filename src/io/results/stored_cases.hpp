// Lists and reads the finished cases of an output, wherever they lie.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "io/results/part_file.hpp"
#include "io/results/results_file.hpp"

namespace phstudy {

/// Where a finished case lies. Later work compares greater.
struct StoredPlace {
  /// 0: the results file, and `position` is a row. Otherwise a part file, counted from 1, and an offset.
  std::size_t source = 0;
  std::uint64_t position = 0;

  auto operator<=>(const StoredPlace&) const = default;
};

/// Every finished case that an output has, in its results file and in its part files.
class StoredCases {
 public:
  /// Visits each, oldest first; one may come twice. A file at `output` that is no results file is passed
  /// over. Safe while a run is writing.
  StoredCases(const std::filesystem::path& output,
              const std::function<void(CaseSummary&&, StoredPlace)>& visit);

  [[nodiscard]] const std::optional<ResultsFile>& results() const { return results_; }
  [[nodiscard]] const std::vector<std::filesystem::path>& parts() const { return parts_; }
  /// Throws std::system_error if a run has since joined the case's part to others, or merged it.
  [[nodiscard]] CaseRecord read(StoredPlace place);

 private:
  std::optional<ResultsFile> results_;
  std::vector<std::filesystem::path> parts_;
  std::unique_ptr<PosixFile> open_part_;
};

}  // namespace phstudy
