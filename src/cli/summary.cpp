#include "cli/summary.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <memory>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/tables.hpp"
#include "io/files/text.hpp"
#include "io/results/parametric_record.hpp"
#include "io/results/results_reader.hpp"
#include "study/analysis/answers.hpp"
#include "study/analysis/statistics.hpp"
#include "study/run/progress.hpp"

namespace phstudy {
namespace {

constexpr std::size_t most_answer_rows = 30;

struct SummaryArguments {
  std::string results, table;
  std::vector<std::string> group_by;
  bool csv = false, statistics_only = false;
};

/// Those that say something about this study.
void print_answers(const Answers& answers, std::size_t cases) {
  const auto print = [](const AnswerTable& table, std::string_view title) {
    if (table.size() == 0) return;
    fmt::print("{}:\n", title);
    print_answer(table, most_answer_rows);
  };
  if (answers.best.size() < cases)
    print(answers.best, "Best cases (the smallest model that meets its target, or else the most accurate)");
  print(answers.band_by_setting, "Band against setting");
  print(answers.error_by_order,
        "Error against order (each device's least error with at most so many states)");
  print(answers.states_saved_by_band, "States saved by limiting the band, at no larger error within it");
  print(answers.groups, "Groups of like devices");
  print(answers.outliers, "Outliers");
}

void print_one_answer(const Answers& answers, const SummaryArguments& arguments) {
  for (const AnswerTable* table : answers.tables()) {
    if (table->name() != arguments.table) continue;
    arguments.csv ? print_answer_csv(*table) : print_answer(*table, table->size());
  }
}

ExitCode print_summary(const SummaryArguments& arguments) {
  const ResultsReader reader(arguments.results);
  const StudyInfo& info = reader.info();
  const auto answers = [&] { return answers_of(arguments.results, reader, arguments.group_by); };
  const std::vector<StatisticsTable> statistics = statistics_of(reader.cases());
  const std::string unfinished =
      fmt::format("the study is running or was interrupted: {}{} cases are finished", reader.cases().size(),
                  info.planned_cases > 0 ? fmt::format(" of {}", info.planned_cases) : "");
  if (!info.complete && (arguments.csv || !arguments.table.empty())) tell(unfinished);
  if (!arguments.table.empty()) {
    print_one_answer(answers(), arguments);
  } else if (arguments.csv) {
    arguments.statistics_only ? print_statistics_csv(statistics) : print_cases_csv(reader.cases());
  } else {
    // Those of an unfinished study take a pass over every model, which one who watches it should not wait
    // for.
    const bool answered = !arguments.statistics_only && (info.complete || !arguments.group_by.empty());
    const Answers drawn = answered ? answers() : Answers();
    fmt::print("Study {} (phstudy {}, seed {})\n\n", printable(info.name), printable(info.version),
               info.seed);
    if (!arguments.statistics_only) print_cases(reader.cases());
    print_statistics(statistics);
    print_answers(drawn, reader.cases().size());
    for (const ParametricRecord& record : read_parametric_records(arguments.results))
      fmt::print("{}\n", describe(record));
    fmt::print("{}\n", outcome_text(statistics.front().rows.front()));
    if (!info.complete) fmt::print("Incomplete: {}.\n", unfinished);
  }
  if (std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the summary");
  return ExitCode::success;
}

}  // namespace

void add_group_by_option(CLI::App& command, std::vector<std::string>& names) {
  command.add_option("--group-by", names, "Device parameters that make the groups for outliers and overlays")
      ->type_name("P1,P2")
      ->delimiter(',')
      ->allow_extra_args(false);
}

Command add_summary_command(CLI::App& app) {
  const auto arguments = std::make_shared<SummaryArguments>();
  CLI::App* command =
      app.add_subcommand("summary", "Print the cases, the statistics and the study's answers");
  command->add_option("RESULTS", arguments->results, "A study's output; it may still be running")
      ->required()
      ->type_name("");
  command->add_flag("--csv", arguments->csv, "Print one table as CSV; by default every column of the cases");
  CLI::Option* statistics = command->add_flag("--statistics", arguments->statistics_only,
                                              "Print the statistics only, or as the CSV table");
  std::vector<std::string> tables;
  const Answers empty;
  for (const AnswerTable* table : empty.tables()) tables.push_back(table->name());
  command->add_option("--table", arguments->table, "Print the whole of one of the study's answers")
      ->type_name("NAME")
      ->check(CLI::IsMember(tables))
      ->excludes(statistics);
  add_group_by_option(*command, arguments->group_by);
  command->footer(
      "Examples:\n"
      "  phstudy summary results/filters.h5 --csv > cases.csv\n"
      "  phstudy summary results/filters.h5 --table outliers --group-by lot");
  return {command, [arguments] { return print_summary(*arguments); }};
}

}  // namespace phstudy
