#include <fmt/format.h>

#include <memory>

#include "cli/commands.hpp"
#include "study/family/sampled_results.hpp"
#include "study/run/progress.hpp"

namespace phstudy {

Command add_sample_command(CLI::App& app) {
  const auto request = std::make_shared<SampleRequest>();
  CLI::App* command = app.add_subcommand("sample", "Take a model over device parameters at chosen values");
  command->add_option("results", request->results, "The results of a fit with --over")
      ->type_name("RESULTS.h5")
      ->required();
  command->add_option("--at", request->points, "A table with the column 'device' and one for each parameter")
      ->type_name("POINTS.csv")
      ->required();
  command->add_option("-o,--output", request->output, "The results file to write, with a case for each row")
      ->type_name("FILE.h5")
      ->required();
  command->add_option("--model", request->model, "Which model, if the results hold several")->type_name("ID");
  command->add_flag("--force", request->force, "Replace an output that phstudy sample did not write");
  command->footer("Example:\n  phstudy sample filters.h5 --at points.csv --output between.h5");

  return {command, [=] {
            const SampleOutcome outcome = write_sampled_results(*request);
            tell_warnings(outcome.warnings);
            fmt::print("Wrote {} to {}\n", counted(outcome.cases, "model"), request->output.string());
            return ExitCode::success;
          }};
}

}  // namespace phstudy
