// The flags and steps that `run`, `fit`, `check` and `init` share.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "study/run/run_study.hpp"

namespace phstudy {

/// The inputs and their options, as typed, for a command that has no study file.
struct InputFlags {
  std::vector<std::string> inputs;
  /// By study key; empty where the flag was not given.
  std::map<std::string_view, std::string> options;

  void add_to(CLI::App& command);
  void apply_to(Study& study) const;
};

/// Flags that override a study's keys, as typed.
struct StudyFlags {
  std::string output, ranks_per_case, case_time_limit;
  bool force = false;

  void add_to(CLI::App& command);
  void apply_to(Study& study) const;
};

/// Flags that say how to run.
struct RunFlags {
  std::string shard, progress = "auto";
  bool restart = false, retry_failed = false, discard_kept = false, quiet = false;

  void add_to(CLI::App& command);
};

/// The root reads the file and every rank parses it. Collective.
Study load_study(const Communicator& world, const std::filesystem::path& file);

/// Runs `study` on all ranks and prints the outcome.
ExitCode run_and_print(const Study& study, const StudyFlags& study_flags, const RunFlags& run_flags);

}  // namespace phstudy
