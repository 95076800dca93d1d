#include "cli/fit/fit_output.hpp"

#include <fmt/format.h>

#include "cli/export.hpp"
#include "io/exports/export_model.hpp"
#include "io/files/text.hpp"
#include "io/inputs/device_file.hpp"
#include "io/results/results_file.hpp"
#include "io/results/results_reader.hpp"
#include "parallel/agreement.hpp"
#include "report/report.hpp"
#include "study/config/input_files.hpp"

namespace phstudy {
namespace {

void require_one_case(const Study& study, const std::vector<InputFile>& files) {
  std::size_t devices = 0;
  for (const InputFile& file : files) {
    if (!is_results_file(file.path))
      devices += is_device_file(file.path) ? DeviceFileReader(file.path).names().size() : 1;
  }
  const auto cases = devices * study.bands.size() * static_cast<std::size_t>(study.bands.front().fit.size());
  if (cases <= 1) return;
  throw std::runtime_error(
      fmt::format("{}: that file can hold one model, and there are {} cases; fit them with --output "
                  "models.h5, and then use 'phstudy export models.h5 --all'",
                  study.output.string(), cases));
}

/// Whether `path` holds results of `fit` that this run is to bring up to date.
bool holds_earlier_fit(const std::filesystem::path& path, const Study& study, bool one_case) {
  if (!is_results_file(path)) return false;
  const ResultsReader reader(path);
  return reader.info().name == study.name && (!one_case || reader.cases().size() <= 1);
}

/// Checks, before any work, that the output can be written. Returns where the results go: NAME.h5, or
/// NAME.results.h5 if that is something else. The user did not name it, so not even --force replaces it.
std::filesystem::path results_beside(const Study& study, bool is_export, bool force) {
  const std::vector<InputFile> files = find_input_files(study);
  if (is_directory(study.output))
    throw std::runtime_error(fmt::format("{}: the output must be a plain file", study.output.string()));
  if (is_export) require_one_case(study, files);
  if (is_export && !force) require_replaceable_export(study.output);
  auto path = std::filesystem::path(study.output).replace_extension(".h5");
  if (exists(path) && !holds_earlier_fit(path, study, is_export)) path.replace_extension(".results.h5");
  return path;
}

ExitCode write_from_results(const Study& study, const std::filesystem::path& file, bool force, bool quiet) {
  try {
    if (export_format_of(file)) return export_only_case(study.output, file, force, quiet);
    ReportOptions options;
    options.force = force;
    write_report(study.output, file, options);
    if (!quiet) fmt::print("Report: {}\n", file.string());
    return ExitCode::success;
  } catch (const std::exception& error) {
    tell(fmt::format("error: {}; the results are in {}", error.what(), study.output.string()));
    return ExitCode::some_failed;
  }
}

}  // namespace

ExitCode fit_to_output(Study study, const StudyFlags& study_flags, const RunFlags& run_flags) {
  const std::filesystem::path wanted = study.output;
  const bool is_export = export_format_of(wanted).has_value();
  if (!is_export && lowercase(wanted.extension().string()) != ".html")
    return run_and_print(study, study_flags, run_flags);

  const Communicator world = Communicator::world();
  std::string results;
  on_root(world, [&] { results = results_beside(study, is_export, study_flags.force); });
  world.broadcast(results);
  study.output = results;
  study.report = study.report && is_export;
  const ExitCode fitted = run_and_print(study, study_flags, run_flags);
  if (fitted == ExitCode::resumable || !run_flags.shard.empty()) return fitted;

  ExitCode written = ExitCode::success;
  on_root(world, [&] { written = write_from_results(study, wanted, study_flags.force, run_flags.quiet); });
  return world.any(written != ExitCode::success) ? ExitCode::some_failed : fitted;
}

}  // namespace phstudy
