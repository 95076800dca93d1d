#include <memory>

#include "cli/study_flags.hpp"

namespace phstudy {

Command add_run_command(CLI::App& app) {
  struct Arguments {
    std::string file;
    StudyFlags study;
    RunFlags run;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App* command = app.add_subcommand("run", "Run a study, or resume one that was interrupted or changed");
  command->add_option("STUDY", arguments->file, "The study file (YAML)")->required()->type_name("");
  arguments->study.add_to(*command);
  arguments->run.add_to(*command);
  command->footer(
      "Only the cases that the output does not hold yet are computed.\n\nExamples:\n"
      "  phstudy run filters.yaml\n"
      "  mpirun -n 16 phstudy run filters.yaml --output filters.h5");
  const auto action = [arguments] {
    Study study = load_study(Communicator::world(), arguments->file);
    arguments->study.apply_to(study);
    return run_and_print(study, arguments->study, arguments->run);
  };
  return {command, action, true};
}

}  // namespace phstudy
