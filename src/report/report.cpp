#include "report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>

#include "io/files/atomic_file.hpp"
#include "report/case_plots.hpp"
#include "report/input_samples.hpp"
#include "report/page_files.hpp"
#include "report/study_json.hpp"

namespace phstudy {
namespace {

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

void render_report(const ReportSource& source, const ReportOptions& options,
                   const std::function<void(std::string_view)>& write) {
  const auto bytes = static_cast<Index>(1e6 * options.megabytes);
  const auto rows = worst_first(source.cases);
  std::string_view rest = page::html;
  const auto write_up_to = [&](std::string_view marker) {
    const std::size_t place = rest.find(marker);
    write(rest.substr(0, place));
    rest.remove_prefix(place + marker.size());
  };
  const std::string study = study_json(source, rows, bytes / 10);
  write_up_to("@style@");
  write(page::style);
  write_up_to("@study@");
  write(study);
  write_up_to("@script@");
  write(page::script);

  // The curves come last, so that the study shows while they load, and are parsed only when a case is opened.
  write_up_to("@cases@");
  const Index used =
      std::ssize(page::html) + std::ssize(page::style) + std::ssize(page::script) + std::ssize(study);
  write_case_plots(source, options, rows, std::max(bytes - used, bytes / 20), write);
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
  std::optional<InputSamples> inputs;
  const auto find_input = [&](const CaseSummary& summary) {
    if (!inputs) inputs.emplace(reader.info(), results);
    return inputs->find(summary);
  };
  render_report({reader.info(), reader.cases(), [&](std::size_t row) { return reader.read(row); }, find_input,
                 answers_of(results, reader, options.group_by), read_parametric_records(results)},
                options, [&](std::string_view text) { file.append(text); });
  file.commit();
}

}  // namespace phstudy
