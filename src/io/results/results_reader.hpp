// Reads a study's results for the commands that show or export them.
#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "io/results/case_record.hpp"

namespace phstudy {

/// The finished cases of a study, be it complete, still running or interrupted.
class ResultsReader {
 public:
  /// Reads the summary table only. `path` is the study's output, which need not exist yet if the study has
  /// begun. Throws std::runtime_error, naming the file and the cause, if there are no results there.
  explicit ResultsReader(const std::filesystem::path& path);
  ~ResultsReader();
  ResultsReader(const ResultsReader&) = delete;
  ResultsReader& operator=(const ResultsReader&) = delete;

  [[nodiscard]] const StudyInfo& info() const;
  [[nodiscard]] const std::vector<CaseSummary>& cases() const;

  /// The row of the case with this id, or of the only case of the device with this name. Throws
  /// std::runtime_error with some of the choices otherwise.
  [[nodiscard]] std::size_t find(std::string_view id) const;
  /// The whole of the case in row `row` of cases().
  [[nodiscard]] CaseRecord read(std::size_t row) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace phstudy
