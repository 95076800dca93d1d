#include "cli/commands.hpp"

#include "cli/help/mistakes.hpp"
#include "cli/help/usage.hpp"

namespace phstudy {

std::vector<Command> add_commands(CLI::App& app) {
  app.name("phstudy");
  app.description("Passive port-Hamiltonian models from frequency-response data");
  app.set_help_flag("-h,--help", "Print this help");
  app.set_version_flag("--version", "phstudy " PHSTUDY_VERSION)->description("Print the version");
  app.require_subcommand(0, 1);
  app.failure_message(explain_mistake);
  app.formatter_fn([](const CLI::App* command, const std::string&, CLI::AppFormatMode) {
    return help_text(usage_of(*command));
  });
  std::vector<Command> commands;
  for (const auto add :
       {add_fit_command, add_init_command, add_check_command, add_run_command, add_summary_command,
        add_report_command, add_export_command, add_sample_command, add_import_command, add_generate_command,
        add_completion_command, add_help_command}) {
    commands.push_back(add(app));
  }
  app.footer(
      "Examples:\n"
      "  phstudy fit filter.s2p --output filter.cir\n"
      "  phstudy fit vendor/ --output models.h5 --report\n"
      "  phstudy init vendor/ && mpirun -n 8 phstudy run study.yaml\n"
      "  phstudy help fit\n"
      "Exit status: 0 every case has a model; 1 some case has none; 2 nothing ran; 75 stopped early, and the "
      "same command resumes.");
  return commands;
}

}  // namespace phstudy
