#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <system_error>

#include "cli/study_flags.hpp"
#include "cli/tables.hpp"
#include "parallel/agreement.hpp"
#include "parallel/stop_signals.hpp"
#include "study/config/family_file.hpp"
#include "study/plan/job_request.hpp"
#include "study/resume/finished_work.hpp"

namespace phstudy {
namespace {

/// Where the study does not say: what most clusters give a core, or less.
constexpr double usual_memory_per_rank = 2e9;

/// For generated devices, which a check must not leave behind.
class ScratchFolder {
 public:
  ScratchFolder() = default;
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    if (!path_.empty()) std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path create() {
    std::string name = std::filesystem::temp_directory_path() / "phstudy-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "cannot create " + name);
    return path_ = name;
  }

 private:
  std::filesystem::path path_;
};

void check_output_folder(const std::filesystem::path& output) {
  auto folder = std::filesystem::absolute(output).parent_path();
  std::error_code ignored;
  while (!std::filesystem::exists(folder, ignored) && folder.has_relative_path())
    folder = folder.parent_path();
  if (::access((folder / ".").c_str(), W_OK | X_OK) != 0) {
    throw std::system_error(errno, std::generic_category(),
                            fmt::format("cannot write in {}", folder.string()));
  }
}

std::string megabytes_text(double bytes) { return fmt::format("{:.0f} MB", bytes / 1e6); }

/// Lists the cases, and returns how many are sure to fail.
std::size_t print_plan(const Plan& plan) {
  const Study& study = plan.study();
  const FinishedWork finished(study.output);
  std::vector<bool> stored(plan.size());
  std::vector<CostEstimate> pending;
  double total_seconds = 0.0;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    stored[index] = finished.find(plan, index, false).has_value();
    if (!stored[index]) total_seconds += pending.emplace_back(plan.cost(index)).seconds;
  }
  Capacity capacity{1, study.memory_per_rank.value_or(usual_memory_per_rank), study.ranks_per_case};
  const JobRequest job = suggest_job(pending, capacity);
  capacity.ranks = job.ranks;

  TextTable table({"case", "ports", "samples", "est. time", "est. memory", "ranks", "note"}, "lrrrrrl");
  std::size_t doomed = 0;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    CaseSummary labels;
    const DeviceListing device = plan.device(index).listing;
    plan.label(index, device, labels);
    const Index samples = plan.likely_samples(index);
    if (samples == 0) {
      ++doomed;
      const std::string outside =
          fmt::format("the band holds none of its samples, which are from {:.6g} to {:.6g} Hz",
                      device.lowest_hz, device.highest_hz);
      table.add({labels.id, "-", "-", "-", "-", "-",
                 "will fail: " + (device.error.empty() ? outside : device.error)});
      continue;
    }
    const CostEstimate cost = plan.cost(index);
    table.add({labels.id, std::to_string(device.ports),
               (samples < device.samples ? "~" : "") + std::to_string(samples), duration_text(cost.seconds),
               megabytes_text(cost.replicated_bytes + cost.distributed_bytes),
               stored[index] ? "-" : std::to_string(ranks_for_case(cost, total_seconds, capacity)),
               stored[index] ? "finished" : ""});
  }
  table.print();
  fmt::print("{}: {} of {}; {} to compute, estimated at {} on one core.\n", study.name,
             counted(plan.size(), "case"), counted(plan.device_count(), "device"), pending.size(),
             duration_text(total_seconds));
  if (doomed > 0) fmt::print("{} will fail, as noted above.\n", counted(doomed, "case"));
  const auto minutes = static_cast<long>(std::ceil(job.time_limit_seconds / 60.0));
  fmt::print(
      "Results: {}\nSuggested Slurm request: sbatch --ntasks={} --mem-per-cpu={:.0f}M --time={}:{:02}:00\n",
      study.output.string(), job.ranks, 100.0 * std::ceil(job.memory_per_rank / 1e8), minutes / 60,
      minutes % 60);
  return doomed;
}

ExitCode check_study(const std::string& file, const StudyFlags& flags) {
  const Communicator world = Communicator::world();
  Study study = load_study(world, file);
  flags.apply_to(study);
  ScratchFolder scratch;
  std::vector<InputFile> files;
  on_root(world, [&] {
    files = find_input_files(study);
    check_output(study, flags.force);
    check_output_folder(study.output);
  });
  InputScan scan;
  if (study.generate.empty()) {
    scan = scan_inputs(world, study, files);
  } else {
    // The other ranks may not see the root's temporary folder.
    on_root(world, [&] {
      files.push_back({scratch.create() / "generated.h5", {}});
      generate_device_file(study.generate, files.back().path);
      scan = scan_inputs({}, study, files);
    });
  }
  if (world.any(stop_signal() != 0)) throw std::runtime_error("stopped by a signal");
  std::size_t doomed = 0;
  on_root(world, [&] {
    for (const std::string& warning : scan.warnings) tell("warning: " + warning);
    doomed = print_plan(Plan(study, std::move(scan)));
  });
  return world.any(doomed > 0) ? ExitCode::some_failed : ExitCode::success;
}

}  // namespace

Command add_check_command(CLI::App& app) {
  const auto file = std::make_shared<std::string>();
  const auto flags = std::make_shared<StudyFlags>();
  CLI::App* command = app.add_subcommand("check", "Validate a study and its inputs, and list its cases");
  command->add_option("STUDY", *file, "The study file (YAML)")->required()->type_name("");
  flags->add_to(*command);
  command->footer(
      "Fits nothing and writes nothing. Prints the estimated time and memory of each case, and a\n"
      "Slurm request for the study. Exits with 1 if some case is sure to fail.\n"
      "\nExample:\n  phstudy check filters.yaml");
  return {command, [file, flags] { return check_study(*file, *flags); }, true};
}

}  // namespace phstudy
