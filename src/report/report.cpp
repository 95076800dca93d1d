#include "report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>

#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "io/results/results_reader.hpp"
#include "report/page_files.hpp"
#include "report/report_data.hpp"

namespace phstudy {
namespace {

/// Curves get about this many bytes in all, which a browser opens in a second or so.
constexpr Index curve_budget = 48'000'000;
/// The worst cases are those that get looked at.
constexpr std::size_t cases_in_full_detail = 200;

/// A point costs 8/3 bytes on each of 4 curves an entry and 5 others.
PlotDetail detail_within(Index bytes, Index entries) {
  const auto points_for = [&](Index count) { return 3 * bytes / (8 * (4 * count + 5)); };
  PlotDetail detail;
  detail.entries = std::min(entries, detail.entries);
  if (points_for(detail.entries) < detail.points / 2) detail.entries = std::min<Index>(entries, 4);
  detail.points = std::clamp<Index>(points_for(detail.entries), 80, detail.points);
  return detail;
}

std::vector<bool> chosen_for_report(std::span<const CaseSummary> cases,
                                    const std::vector<std::string>& names) {
  std::vector<bool> chosen(cases.size(), false);
  for (const std::string& name : names) {
    bool found = false;
    for (std::size_t index = 0; index < cases.size(); ++index) {
      if (cases[index].id == name || cases[index].device == name) chosen[index] = found = true;
    }
    if (!found) {
      throw std::runtime_error(
          fmt::format("no case or device is named {}; phstudy summary lists them", quote(name)));
    }
  }
  return chosen;
}

bool holds_a_report(const std::filesystem::path& path) {
  std::string start(512, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start.find(R"(<meta name="generator" content="phstudy">)") != std::string::npos;
}

}  // namespace

std::vector<std::size_t> worst_first(std::span<const CaseSummary> cases) {
  std::vector<std::size_t> rows(cases.size());
  std::iota(rows.begin(), rows.end(), 0);
  const auto badness = [&](std::size_t row) {
    const double error = cases[row].metrics.rms_error;
    return std::pair(cases[row].status, std::isnan(error) ? infinity : error);
  };
  std::stable_sort(rows.begin(), rows.end(),
                   [&](std::size_t a, std::size_t b) { return badness(a) > badness(b); });
  return rows;
}

void render_report(const StudyInfo& info, std::span<const CaseSummary> cases,
                   const std::function<CaseRecord(std::size_t)>& read, const ReportOptions& options,
                   const std::function<void(std::string_view)>& write) {
  const auto chosen = chosen_for_report(cases, options.chosen_cases);
  const auto rows = worst_first(cases);
  std::string_view rest = page::html;
  const auto write_up_to = [&](std::string_view marker) {
    const std::size_t place = rest.find(marker);
    write(rest.substr(0, place));
    rest.remove_prefix(place + marker.size());
  };
  write_up_to("@style@");
  write(page::style);
  write_up_to("@study@");
  write(study_json(info, cases, rows));
  write_up_to("@script@");
  write(page::script);

  // The curves come last, so that the study shows while they load, and are parsed only when a case is opened.
  write_up_to("@cases@");
  const std::size_t plotted = std::min(options.plotted_cases, rows.size());
  const Index bytes_each = curve_budget / std::max<Index>(1, static_cast<Index>(plotted));
  for (std::size_t place = 0; place < rows.size(); ++place) {
    const std::size_t row = rows[place];
    if (place >= plotted && !chosen[row]) continue;
    const PlotDetail detail = place < cases_in_full_detail || chosen[row]
                                  ? PlotDetail{}
                                  : detail_within(bytes_each, cases[row].ports * cases[row].ports);
    write(fmt::format("<script type=\"application/json\" id=\"case-{}\">{}</script>\n", place,
                      case_json(read(row), detail)));
  }
  write(rest);
}

void write_report(const std::filesystem::path& results, const std::filesystem::path& output,
                  const ReportOptions& options) {
  const ResultsReader reader(results);
  std::error_code ignored;
  if (std::filesystem::equivalent(results, output, ignored)) {
    throw std::runtime_error(fmt::format("{}: the report would replace the results", output.string()));
  }
  if (!options.force && std::filesystem::is_regular_file(output, ignored) &&
      !std::filesystem::is_empty(output, ignored) && !holds_a_report(output)) {
    throw std::runtime_error(
        fmt::format("{}: exists and is not a report; choose another name, or use phstudy report --force",
                    output.string()));
  }
  if (output.has_parent_path()) std::filesystem::create_directories(output.parent_path(), ignored);
  AtomicFile file(output);
  render_report(
      reader.info(), reader.cases(), [&](std::size_t row) { return reader.read(row); }, options,
      [&](std::string_view text) { file.append(text); });
  file.commit();
}

}  // namespace phstudy
