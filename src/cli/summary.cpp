#include <fmt/format.h>

#include <cstdio>
#include <memory>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/tables.hpp"
#include "io/files/text.hpp"
#include "io/results/results_reader.hpp"
#include "study/analysis/statistics.hpp"
#include "study/run/progress.hpp"

namespace phstudy {
namespace {

struct SummaryArguments {
  std::string results;
  bool csv = false, statistics_only = false;
};

ExitCode print_summary(const SummaryArguments& arguments) {
  const ResultsReader reader(arguments.results);
  const StudyInfo& info = reader.info();
  const std::vector<StatisticsTable> statistics = statistics_of(reader.cases());
  const std::string unfinished =
      fmt::format("the study is running or was interrupted: {}{} cases are finished", reader.cases().size(),
                  info.planned_cases > 0 ? fmt::format(" of {}", info.planned_cases) : "");
  if (arguments.csv) {
    if (!info.complete) tell(unfinished);
    arguments.statistics_only ? print_statistics_csv(statistics) : print_cases_csv(reader.cases());
  } else {
    fmt::print("Study {} (phstudy {}, seed {})\n\n", printable(info.name), printable(info.version),
               info.seed);
    if (!arguments.statistics_only) print_cases(reader.cases());
    print_statistics(statistics);
    fmt::print("{}\n", outcome_text(statistics.front().rows.front()));
    if (!info.complete) fmt::print("Incomplete: {}.\n", unfinished);
  }
  if (std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the summary");
  return ExitCode::success;
}

}  // namespace

Command add_summary_command(CLI::App& app) {
  const auto arguments = std::make_shared<SummaryArguments>();
  CLI::App* command = app.add_subcommand("summary", "Print the table of cases and the statistics");
  command->add_option("RESULTS", arguments->results, "A study's output; it may still be running")
      ->required()
      ->type_name("");
  command->add_flag("--csv", arguments->csv, "Print every column of the table of cases as CSV");
  command->add_flag("--statistics", arguments->statistics_only,
                    "Print the statistics only, or as the CSV table");
  command->footer("Example:\n  phstudy summary results/filters.h5 --csv > cases.csv");
  return {command, [arguments] { return print_summary(*arguments); }};
}

}  // namespace phstudy
