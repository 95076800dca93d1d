// Writes a study as one HTML file.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "io/results/parametric_record.hpp"
#include "study/analysis/answers.hpp"

namespace phstudy {

struct ReportOptions {
  /// At most so many of the worst cases get plots. The table and the study's charts always hold every case.
  std::size_t plotted_cases = 20'000;
  /// Cases, by id or device, that get plots in full detail wherever they rank, on top of `megabytes`.
  std::vector<std::string> chosen_cases;
  /// Replace a file that is not a report.
  bool force = false;
  /// The size that the file stays under, unless its tables alone take nearly as much.
  double megabytes = 10.0;
  /// As for answers_of.
  std::vector<std::string> group_by;
};

struct ReportSource {
  StudyInfo info;
  std::span<const CaseSummary> cases;
  /// The whole of cases[index].
  std::function<CaseRecord(std::size_t)> read;
  /// The samples that a case was fitted to, if they can still be had.
  std::function<std::optional<FrequencyResponse>(const CaseSummary&)> find_input;
  Answers answers;
  std::vector<ParametricRecord> parametric;
};

/// Indices into `cases`: failed, then inaccurate, then ok, each by falling error.
std::vector<std::size_t> worst_first(std::span<const CaseSummary> cases);

/// Passes the page to `write` in pieces.
void render_report(const ReportSource& source, const ReportOptions& options,
                   const std::function<void(std::string_view)>& write);

/// Writes one self-contained HTML file about a study, finished or not. Throws std::runtime_error with the
/// cause.
void write_report(const std::filesystem::path& results, const std::filesystem::path& output,
                  const ReportOptions& options = {});

}  // namespace phstudy
