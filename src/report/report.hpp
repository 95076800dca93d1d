#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "io/results/case_record.hpp"

namespace phstudy {

struct ReportOptions {
  /// So many of the worst cases get plots. The table and the study's charts always hold every case.
  std::size_t plotted_cases = 20'000;
  /// Cases, by id or device, that get plots in full detail wherever they rank.
  std::vector<std::string> chosen_cases;
  /// Replace a file that is not a report.
  bool force = false;
};

/// Indices into `cases`: failed, then inaccurate, then ok, each by falling error.
std::vector<std::size_t> worst_first(std::span<const CaseSummary> cases);

/// Passes the page to `write` in pieces. `read` gives the whole of cases[index].
void render_report(const StudyInfo& info, std::span<const CaseSummary> cases,
                   const std::function<CaseRecord(std::size_t)>& read, const ReportOptions& options,
                   const std::function<void(std::string_view)>& write);

/// Writes one self-contained HTML file about a study, finished or not. Throws std::runtime_error with the
/// cause.
void write_report(const std::filesystem::path& results, const std::filesystem::path& output,
                  const ReportOptions& options = {});

}  // namespace phstudy
