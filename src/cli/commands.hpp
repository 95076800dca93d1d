// The subcommands of the program, and its exit statuses.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <vector>

namespace phstudy {

enum class ExitCode {
  success = 0,
  /// The study ran and some case has no model.
  some_failed = 1,
  /// The command line, study file or output place is unusable and nothing ran.
  unusable = 2,
  /// Stopped early; the same command goes on from there.
  resumable = 75,
};

/// A subcommand. An exception from `action` is printed once and ends the program with ExitCode::unusable.
struct Command {
  CLI::App* options = nullptr;
  std::function<ExitCode()> action;
  /// Under a launcher, a parallel command runs on every rank with MPI started; any other on the first alone.
  bool parallel = false;
};

/// Makes `app` the program's parser. It must outlive the commands.
std::vector<Command> add_commands(CLI::App& app);

// Each adds its subcommand to `app`, and is listed in add_commands.
Command add_init_command(CLI::App& app);
Command add_run_command(CLI::App& app);
Command add_fit_command(CLI::App& app);
Command add_check_command(CLI::App& app);
Command add_summary_command(CLI::App& app);
Command add_import_command(CLI::App& app);
Command add_generate_command(CLI::App& app);
Command add_report_command(CLI::App& app);
Command add_export_command(CLI::App& app);
Command add_sample_command(CLI::App& app);
Command add_completion_command(CLI::App& app);
/// Offers the commands that were added before it.
Command add_help_command(CLI::App& app);

}  // namespace phstudy
