#include "report/report.hpp"

#include <fmt/format.h>

#include <memory>

#include "cli/commands.hpp"
#include "cli/summary.hpp"

namespace phstudy {

Command add_report_command(CLI::App& app) {
  struct Arguments {
    std::string results, output;
    ReportOptions options;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command = app.add_subcommand("report", "Write a study's charts and tables as one HTML file");
  command->add_option("results", arguments->results, "The results of a study, finished or not")
      ->type_name("RESULTS.h5")
      ->required();
  command->add_option("-o,--output", arguments->output, "The page to write; it works offline")
      ->type_name("FILE.html")
      ->required();
  command
      ->add_option("--size", arguments->options.megabytes, "Megabytes to stay under; more gives more detail")
      ->type_name("MB")
      ->check(CLI::Range(0.2, 2000.0))
      ->capture_default_str();
  command
      ->add_option("--plots", arguments->options.plotted_cases,
                   "At most so many of the worst cases get plots")
      ->type_name("N")
      ->check(CLI::NonNegativeNumber)
      ->capture_default_str();
  command
      ->add_option("--case", arguments->options.chosen_cases,
                   "A case or device that gets plots in full detail wherever it ranks; may be repeated")
      ->type_name("ID")
      ->allow_extra_args(false);
  add_group_by_option(*command, arguments->options.group_by);
  command->add_flag("--force", arguments->options.force, "Replace an output that is not a report");
  command->footer("Example:\n  phstudy report results/filters.h5 --output filters.html");

  return {command, [=] {
            write_report(arguments->results, arguments->output, arguments->options);
            fmt::print("Wrote {}\n", arguments->output);
            return ExitCode::success;
          }};
}

}  // namespace phstudy
