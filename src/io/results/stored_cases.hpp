// Lists and reads the finished cases of an output, wherever they lie.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "io/results/part_file.hpp"
#include "io/results/results_file.hpp"

namespace phstudy {

/// `output` with ".kept" appended. It holds the models that have left the results, as results files of their
/// own, whose extension keeps them out of a pattern for inputs.
std::filesystem::path kept_folder(const std::filesystem::path& output);
inline constexpr std::string_view kept_extension = ".results";

/// Where a finished case lies. Later work compares greater.
struct StoredPlace {
  enum class Kind : std::uint8_t { kept, results, part };

  /// False if it is from before a restart that is under way.
  bool current = true;
  Kind kind = Kind::results;
  /// Among the files of its kind.
  std::uint32_t file = 0;
  /// An offset in a part, and a row elsewhere.
  std::uint64_t position = 0;

  auto operator<=>(const StoredPlace&) const = default;
};

/// Every finished case that an output has, in its results file and in its part files.
class StoredCases {
 public:
  using Visitor = std::function<void(CaseSummary&&, StoredPlace)>;

  /// Visits each, oldest first; one may come twice. A file at `output` that is no results file is passed
  /// over. Safe while a run is writing.
  StoredCases(const std::filesystem::path& output, const Visitor& visit);
  /// Adds the models that have left the results. Files that cannot be read are passed over.
  void visit_kept(const Visitor& visit);

  [[nodiscard]] const std::optional<ResultsFile>& results() const { return results_; }
  [[nodiscard]] const std::vector<std::filesystem::path>& parts() const { return parts_; }
  [[nodiscard]] const std::vector<std::filesystem::path>& kept_files() const { return kept_files_; }
  /// Throws std::system_error if a run has since joined the case's part to others, or merged it.
  [[nodiscard]] CaseRecord read(StoredPlace place);

 private:
  std::filesystem::path output_;
  std::optional<std::set<std::string>> runs_before_restart_;
  std::optional<ResultsFile> results_;
  std::vector<std::filesystem::path> parts_, kept_files_;
  std::unique_ptr<PosixFile> open_part_;
  std::optional<ResultsFile> open_kept_;
  std::uint32_t open_kept_number_ = 0;
};

}  // namespace phstudy
