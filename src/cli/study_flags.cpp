#include "cli/study_flags.hpp"

#include <fmt/format.h>

#include "cli/tables.hpp"
#include "io/exports/export_model.hpp"
#include "io/files/text.hpp"
#include "parallel/agreement.hpp"
#include "report/report.hpp"
#include "study/config/study_file.hpp"

namespace phstudy {
namespace {

Shard read_shard(const std::string& text) {
  const std::vector<std::string> numbers = split(text, '/');
  if (numbers.size() != 2)
    throw std::runtime_error(fmt::format("--shard: {} is not INDEX/COUNT, such as 0/8", quote(text)));
  const auto count = YamlValue::scalar(numbers[1], "--shard").integer(1, 1'000'000);
  const auto index = YamlValue::scalar(numbers[0], "--shard").integer(0, count - 1);
  return {static_cast<std::size_t>(index), static_cast<std::size_t>(count)};
}

void print_digest(const Study& study, const Digest& digest) {
  const StatisticsRow& all = digest.statistics.front().rows.front();
  if (std::ssize(digest.cases) < all.count && !digest.cases.empty()) {
    fmt::print("The first cases that are not ok ('phstudy summary' lists every case):\n");
  }
  if (!digest.cases.empty()) print_cases(digest.cases);
  if (all.count > 1) print_statistics(digest.statistics);
  const RunTiming& timing = digest.timing;
  fmt::print("{}\n", outcome_text(all));
  for (const std::string& line : digest.parametric) fmt::print("{}\n", line);
  if (timing.cases_computed > 0.0) {
    fmt::print("Computed {} in {} on {}, {:.1f} % of it in scheduling and I/O.\n",
               counted(static_cast<std::size_t>(timing.cases_computed), "case"),
               duration_text(timing.wall_seconds), counted(static_cast<std::size_t>(timing.ranks), "rank"),
               100.0 * timing.overhead_share);
  }
  fmt::print("Results: {}\n", study.output.string());
}

/// The results are safe by now, so a failure here only gets a warning.
void write_study_report(const Study& study, bool force, bool quiet) {
  const auto path = report_path(study);
  try {
    ReportOptions options;
    options.force = force;
    write_report(study.output, path, options);
    if (!quiet) fmt::print("Report: {}\n", path.string());
  } catch (const std::exception& error) {
    tell(fmt::format("warning: no report was written: {}", error.what()));
  }
}

}  // namespace

void InputFlags::add_to(CLI::App& command) {
  command.add_option("INPUT", inputs, "Files of frequency responses, folders of them, or patterns")
      ->required();
  for (const InputOptionKey& option : input_option_keys) {
    command.add_option(flag_of_option(option.key), options[option.key], std::string(option.help))
        ->type_name(std::string(option.choices))
        ->group("Input files");
  }
}

void InputFlags::apply_to(Study& study) const {
  for (const std::string& input : inputs) study.inputs.push_back({input, {}, ""});
  for (const auto& [key, text] : options) {
    if (!text.empty()) read_input_option(study, key, YamlValue::scalar(text, flag_of_option(key)));
  }
}

void StudyFlags::add_to(CLI::App& command) {
  command.add_option("-o,--output", output, "The results file")->type_name("FILE");
  command.add_flag("--force", force, "Replace an output that belongs to something else");
  command.add_option("--ranks-per-case", ranks_per_case, "Size of each case's ScaLAPACK grid, or auto")
      ->type_name("N");
  command
      .add_option("--case-time-limit", case_time_limit,
                  "Stop a case after this long and keep its best model so far, such as 90s or 2h")
      ->type_name("TIME");
}

void StudyFlags::apply_to(Study& study) const {
  if (!output.empty()) study.output = output;
  if (!ranks_per_case.empty()) {
    study.ranks_per_case = read_ranks_per_case(YamlValue::scalar(ranks_per_case, "--ranks-per-case"));
  }
  if (!case_time_limit.empty()) {
    study.case_time_limit = read_duration(YamlValue::scalar(case_time_limit, "--case-time-limit"));
  }
}

void RunFlags::add_to(CLI::App& command) {
  command.add_flag("--restart", restart, "Compute every case again");
  command.add_flag("--retry-failed", retry_failed, "Compute the failed cases of the results file again");
  command.add_flag("--discard-kept", discard_kept,
                   "Delete the models that have left the results, instead of keeping them");
  command
      .add_option("--shard", shard,
                  "Compute one share, counted from 0; a run without this flag then merges them")
      ->type_name("INDEX/COUNT");
  command
      .add_option("--progress", progress, "How to show progress (default: a bar on a terminal, else lines)")
      ->type_name("auto|bar|lines|none");
  command.add_flag("-q,--quiet", quiet, "Print only warnings and errors");
}

Study load_study(const Communicator& world, const std::filesystem::path& file) {
  std::string bytes;
  on_root(world, [&] { bytes = read_yaml_text(file); });
  world.broadcast(bytes);
  return parse_study(bytes, file);
}

ExitCode run_and_print(const Study& study, const StudyFlags& study_flags, const RunFlags& run_flags) {
  RunOptions options;
  if (!run_flags.shard.empty()) options.shard = read_shard(run_flags.shard);
  options.force = study_flags.force;
  options.restart = run_flags.restart;
  options.retry_failed = run_flags.retry_failed;
  options.discard_kept = run_flags.discard_kept;
  options.progress = static_cast<ProgressStyle>(
      YamlValue::scalar(run_flags.progress, "--progress").choice({"auto", "bar", "lines", "none"}));
  if (run_flags.quiet) options.progress = ProgressStyle::none;

  const Communicator world = Communicator::world();
  if (world.is_root() && export_format_of(study.output)) {
    tell(fmt::format(
        "warning: {} will be an HDF5 results file, whatever its name; 'phstudy export' writes models from it",
        study.output.string()));
  }
  const RunOutcome outcome = run_study(world, study, options);
  if (!outcome.stopped.empty()) {
    if (world.is_root()) tell(fmt::format("{}; {}", outcome.stopped, resume_advice));
    return ExitCode::resumable;
  }
  on_root(world, [&] {
    if (outcome.digest && !run_flags.quiet) print_digest(study, *outcome.digest);
    if (outcome.digest && study.report) write_study_report(study, options.force, run_flags.quiet);
    if (options.shard && !run_flags.quiet) {
      tell(fmt::format("shard {} is done, with {}; a run without --shard merges the shards", run_flags.shard,
                       counted(outcome.failures, "failed case")));
    }
  });
  return outcome.failures > 0 ? ExitCode::some_failed : ExitCode::success;
}

}  // namespace phstudy
