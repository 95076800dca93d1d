// The HDF5 file of a finished study, laid out as docs/results.md describes.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "io/hdf5/hdf5.hpp"
#include "io/results/case_record.hpp"
#include "io/results/summary_table.hpp"
#include "io/results/summary_writer.hpp"

namespace phstudy {

/// Whether `path` is a results file that this version can read.
bool is_results_file(const std::filesystem::path& path);

class ResultsFile {
 public:
  explicit ResultsFile(const std::filesystem::path& path);

  [[nodiscard]] const StudyInfo& info() const { return info_; }
  [[nodiscard]] const SummaryTable& summary() const { return summary_; }
  [[nodiscard]] CaseRecord read(std::size_t row) const;

 private:
  hdf5::File file_;
  StudyInfo info_;
  SummaryTable summary_;
  hdf5::Group cases_;
};

/// Holds one case at a time.
class ResultsWriter {
 public:
  /// Messages name `shown_as`, the place to which the caller will move the file.
  ResultsWriter(const std::filesystem::path& path, const std::filesystem::path& shown_as,
                const StudyInfo& info);

  /// Cases may come in any order. Each `row` below info.planned_cases must come once.
  void add(const CaseRecord& record, std::size_t row);
  [[nodiscard]] CaseSummary summary(std::size_t row) const { return summary_.at(row); }
  /// For further groups beside the cases and the tables.
  [[nodiscard]] const hdf5::Group& root() const { return file_; }
  void write_tables(std::span<const StatisticsTable> statistics);
  /// The file is whole once this has returned.
  void close(const RunTiming& timing);

 private:
  hdf5::File file_;
  hdf5::Group cases_;
  SummaryWriter summary_;
};

}  // namespace phstudy
