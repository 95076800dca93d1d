#include <fmt/format.h>

#include <fstream>
#include <set>

#include "cli/commands.hpp"
#include "cli/export_grid.hpp"
#include "cli/import_options.hpp"
#include "io/exports/mat_file.hpp"
#include "io/exports/spice.hpp"
#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"
#include "io/results/results_reader.hpp"

namespace phstudy {
namespace {

struct ExportArguments {
  std::string results, id, format, output, name;
  bool all = false, force = false;
  ExportGrid grid;
  /// `parameter` and `z0` of a Touchstone file.
  InputOptions touchstone;
  int touchstone_version = 0;
};

std::string format_of_extension(const std::filesystem::path& output) {
  const std::string extension = lowercase(output.extension().string());
  if (extension == ".mat") return "mat";
  if (extension == ".ts" || ports_in_extension(extension)) return "touchstone";
  if (std::set<std::string>{".cir", ".sp", ".spice", ".sub", ".subckt", ".lib", ".ckt"}.contains(extension))
    return "spice";
  throw std::runtime_error("state the format with --format: spice, touchstone or mat");
}

/// A vendor's Touchstone file has the very name that an export of its model would get.
void require_replaceable(const std::filesystem::path& path, const ExportArguments& arguments) {
  std::error_code missing;
  if (std::filesystem::equivalent(path, arguments.results, missing)) {
    throw std::runtime_error(
        fmt::format("{}: the output is the results file; choose another name", path.string()));
  }
  if (arguments.force || !std::filesystem::is_regular_file(path)) return;
  std::string start(128, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  if (std::filesystem::file_size(path) > 0 && start.find(export_mark) == std::string::npos) {
    throw std::runtime_error(
        fmt::format("{}: exists and was not written by phstudy export; choose another name, or add --force",
                    path.string()));
  }
}

void write_netlist(const std::filesystem::path& path, const ExportedModel& exported,
                   const std::string& name) {
  const NetlistPlan plan = plan_netlist(exported);
  if (!(plan.deviation <= 1e-3)) {
    throw std::runtime_error(fmt::format(
        "the model is too ill-conditioned for a netlist, whose S would be off by {:.1e}", plan.deviation));
  }
  if (plan.deviation > 1e-6) {
    fmt::print(stderr,
               "phstudy: warning: {}: the model is ill-conditioned; the netlist's S is off by up to {:.1e}\n",
               printable(exported.id), plan.deviation);
  }
  write_file_atomically(path, spice_text(exported, plan, name));
}

Vector exported_reference(const ExportArguments& arguments, const Vector& z0) {
  return arguments.touchstone.z0.empty() ? z0
                                         : reference_of_ports(arguments.touchstone.z0, z0.size(), "--z0");
}

void write_samples(const std::filesystem::path& path, const ExportedModel& exported, const Vector& hertz,
                   const ExportArguments& arguments) {
  const Vector z0 = exported_reference(arguments, exported.z0);
  const auto named_ports = ports_in_extension(path.extension().string());
  if (named_ports && *named_ports != z0.size()) {
    throw std::runtime_error(fmt::format("{}: the model is a {}-port; name the file *.s{}p or *.ts",
                                         path.string(), z0.size(), z0.size()));
  }
  // Version 1 is read by more programs, but holds one reference, and its port count only in the file's name.
  const bool fits_one = named_ports && z0.minCoeff() == z0.maxCoeff();
  const bool one = arguments.touchstone_version == 0 ? fits_one : arguments.touchstone_version == 1;
  const auto samples = sampled(exported, hertz, arguments.touchstone.parameter.value_or(Parameter::S), z0);
  write_file_atomically(path, touchstone_text(samples, one ? TouchstoneVersion::one : TouchstoneVersion::two,
                                              description_of(exported)));
}

/// Returns false, and says why, if the case has no model.
bool export_case(const ResultsReader& reader, std::size_t row, const std::filesystem::path& path,
                 const std::string& name, const ExportArguments& arguments) {
  CaseRecord record = reader.read(row);
  const CaseSummary& summary = record.summary;
  if (!record.model) {
    fmt::print(stderr, "phstudy: error: {} has no model: {}\n", printable(summary.id),
               printable(summary.message));
    return false;
  }
  const ExportedModel exported{std::move(*record.model),
                               summary.form,
                               record.z0,
                               summary.f_min_hz,
                               summary.f_max_hz,
                               summary.id,
                               summary.device,
                               summary.band,
                               std::string(name_of(summary.status)),
                               summary.message,
                               summary.metrics.rms_error};
  validate(exported);
  if (arguments.format == "spice") write_netlist(path, exported, name);
  if (arguments.format == "mat") write_mat_file(path, exported);
  if (arguments.format == "touchstone")
    write_samples(path, exported, arguments.grid.hertz(record), arguments);
  if (summary.status == Status::inaccurate) {
    fmt::print(stderr, "phstudy: warning: {} is passive but inaccurate: {}\n", printable(summary.id),
               printable(summary.message));
  }
  fmt::print("{}: {}{}\n", printable(summary.id), printable(path.string()),
             arguments.format == "spice" ? ", .subckt " + name : "");
  return true;
}

/// For files and subcircuits: the device's name if it has one case, and else the id. They differ even to
/// SPICE and to file systems that ignore letter case.
std::vector<std::string> export_names(const std::vector<CaseSummary>& cases) {
  std::map<std::string_view, int> cases_of_device;
  for (const CaseSummary& summary : cases) ++cases_of_device[summary.device];
  std::map<std::string, int> uses;
  std::vector<std::string> names;
  for (const CaseSummary& summary : cases) {
    const std::string base = spice_name(cases_of_device[summary.device] == 1 ? summary.device : summary.id);
    std::string name = base;
    while (uses[lowercase(name)] > 0) name = fmt::format("{}_{}", base, ++uses[lowercase(base)]);
    uses[lowercase(name)] = 1;
    names.push_back(std::move(name));
  }
  return names;
}

ExitCode export_all(const ResultsReader& reader, const ExportArguments& arguments) {
  const auto& cases = reader.cases();
  const auto names = export_names(cases);
  std::vector<std::filesystem::path> paths;
  for (std::size_t row = 0; row < cases.size(); ++row) {
    const std::string extension = arguments.format == "spice" ? ".cir"
                                  : arguments.format == "mat" ? ".mat"
                                                              : fmt::format(".s{}p", cases[row].ports);
    paths.push_back(std::filesystem::path(arguments.output) / (names[row] + extension));
    if (cases[row].status != Status::failed) require_replaceable(paths.back(), arguments);
  }
  std::error_code error;
  std::filesystem::create_directories(arguments.output, error);
  if (error)
    throw std::runtime_error(
        fmt::format("{}: --all needs a folder here: {}", arguments.output, error.message()));

  std::size_t written = 0, faults = 0;
  for (std::size_t row = 0; row < cases.size(); ++row) {
    try {
      written += export_case(reader, row, paths[row], names[row], arguments) ? 1 : 0;
    } catch (const std::exception& fault) {
      ++faults;
      fmt::print(stderr, "phstudy: error: {}: {}\n", printable(cases[row].id), fault.what());
    }
  }
  fmt::print("Wrote {} of {} cases to {}\n", written, cases.size(), arguments.output);
  if (written == 0 && faults > 0) return ExitCode::unusable;
  return written == cases.size() ? ExitCode::success : ExitCode::some_failed;
}

constexpr const char* touchstone_group = "Touchstone";

ExitCode export_models(ExportArguments& arguments, const CLI::App& command) {
  if (arguments.format.empty()) arguments.format = format_of_extension(arguments.all ? "" : arguments.output);
  for (const CLI::Option* option : command.get_options()) {
    const bool misplaced = option->get_group() == touchstone_group
                               ? arguments.format != "touchstone"
                               : option->get_name() == "--name" && arguments.format != "spice";
    if (misplaced && option->count() > 0) {
      throw std::runtime_error(
          fmt::format("{} does not apply to the format {}", option->get_name(), arguments.format));
    }
  }
  if (!arguments.name.empty() && spice_name(arguments.name) != arguments.name) {
    throw std::runtime_error("--name must be a letter followed by at most 99 letters, digits and '_'");
  }
  arguments.grid.resolve();
  const ResultsReader reader(arguments.results);
  if (arguments.all) return export_all(reader, arguments);

  if (arguments.id.empty() && reader.cases().size() != 1) {
    throw std::runtime_error(
        fmt::format("{} holds {} cases; choose one with --case (phstudy summary lists them), or use --all",
                    arguments.results, reader.cases().size()));
  }
  const std::size_t row = arguments.id.empty() ? 0 : reader.find(arguments.id);
  require_replaceable(arguments.output, arguments);
  std::error_code reported_on_writing;
  std::filesystem::create_directories(std::filesystem::path(arguments.output).parent_path(),
                                      reported_on_writing);
  const std::string name = arguments.name.empty() ? export_names(reader.cases())[row] : arguments.name;
  return export_case(reader, row, arguments.output, name, arguments) ? ExitCode::success
                                                                     : ExitCode::some_failed;
}

}  // namespace

Command add_export_command(CLI::App& app) {
  const auto arguments = std::make_shared<ExportArguments>();
  CLI::App* command =
      app.add_subcommand("export", "Write models as SPICE netlists, Touchstone files or MAT files");
  command->add_option("results", arguments->results, "The results file of a study")->required();
  CLI::Option* id =
      command->add_option("--case", arguments->id, "A case's id, or the name of a device that has one case");
  CLI::Option* all =
      command->add_flag("--all", arguments->all, "Every case, a file each, into the folder --output")
          ->excludes(id);
  command->add_option("--format", arguments->format, "Default: by the output's extension")
      ->check(CLI::IsMember({"spice", "touchstone", "mat"}));
  command->add_option("-o,--output", arguments->output, "The file to write, or with --all the folder")
      ->required();
  command->add_flag("--force", arguments->force, "Replace files that phstudy export did not write");
  command
      ->add_option("--name", arguments->name, "The subcircuit's name (default: from the device or the case)")
      ->excludes(all)
      ->group("SPICE");

  arguments->grid.add_flags(*command, touchstone_group);
  add_input_flag(*command, arguments->touchstone, "parameter", "S, Z or Y (default: S)")
      ->group(touchstone_group);
  add_input_flag(*command, arguments->touchstone, "z0",
                 "Reference in ohm: one, or one for each port (default: the device's)")
      ->group(touchstone_group);
  command
      ->add_option("--touchstone-version", arguments->touchstone_version,
                   "Default: 1 for *.s<N>p with one reference, else 2")
      ->check(CLI::IsMember({1, 2}))
      ->group(touchstone_group);
  command->footer(
      "Without flags for the frequencies, a Touchstone file has the device's own, within the band.\n"
      "Examples: phstudy export results.h5 --case filter --format spice --output filter.cir\n"
      "          phstudy export results.h5 --all --format touchstone --from 0 --to '20 GHz' --output models\n"
      "Exit status: 0 all were written; 1 some case has no model or was not written; 2 nothing was written.");
  return {command, [arguments, command] { return export_models(*arguments, *command); }};
}

}  // namespace phstudy
