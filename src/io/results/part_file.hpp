// The files that hold an unfinished study.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "io/files/posix_file.hpp"
#include "io/results/case_record.hpp"

// Until a study is merged, its finished cases lie in part files in a folder beside the output. A part is a
// plain run of checksummed records, so that writing one costs no more than a copy, and parts joined end to
// end are again a part.
namespace phstudy {

/// `output` with ".parts" appended.
std::filesystem::path parts_folder(const std::filesystem::path& output);

/// The run that wrote a file in the folder of parts, whose name starts with "<run>-".
std::string run_of(const std::filesystem::path& file);

/// Oldest run first. Empty if there is no such folder.
std::vector<std::filesystem::path> list_files(const std::filesystem::path& folder,
                                              std::string_view extension);

/// Writes `record` at `offset`, and returns the offset of its end.
std::uint64_t write_part_record(const PosixFile& part, std::uint64_t offset, const CaseRecord& record);

/// Visits each record's summary and offset. Stops at the first that is damaged or of another layout.
void scan_part(const PosixFile& part, const std::function<void(CaseSummary&&, std::uint64_t)>& visit);

class DamagedPart : public std::runtime_error {
 public:
  explicit DamagedPart(const std::filesystem::path& path)
      : std::runtime_error(path.string() + " is damaged") {}
};

/// Throws DamagedPart if the record is not as it was written.
CaseRecord read_part_record(const PosixFile& part, std::uint64_t offset);

/// What the latest run planned, for those who read the study before it is merged.
struct Manifest {
  StudyInfo info;
  /// Stored cases that the plan has no use for, sorted.
  std::vector<Fingerprint> outdated;
};

/// `writer` makes the temporary file's name unique.
void write_manifest(const std::filesystem::path& folder, const Manifest& manifest, std::string_view writer);
std::optional<Manifest> read_manifest(const std::filesystem::path& folder);

}  // namespace phstudy
