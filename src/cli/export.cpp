#include "cli/export.hpp"

#include <fmt/format.h>

#include "cli/export_grid.hpp"
#include "cli/import_options.hpp"
#include "io/exports/export_model.hpp"
#include "io/exports/spice.hpp"
#include "io/files/text.hpp"
#include "io/results/results_reader.hpp"

namespace phstudy {
namespace {

struct ExportArguments {
  std::string results, id, format_name, output;
  ExportFormat format = ExportFormat::spice;
  bool all = false;
  ExportOptions options;
  ExportGrid grid;
  /// `parameter` and `z0` of a Touchstone file.
  InputOptions touchstone;
};

ExportFormat chosen_export_format(const ExportArguments& arguments) {
  if (const auto named = export_format_named(arguments.format_name)) return *named;
  if (const auto implied = export_format_of(arguments.output); implied && !arguments.all) return *implied;
  throw std::runtime_error("state the format with --format: spice, touchstone or mat");
}

void require_free_place(const std::filesystem::path& path, const ExportArguments& arguments) {
  std::error_code missing;
  if (std::filesystem::equivalent(path, arguments.results, missing)) {
    throw std::runtime_error(
        fmt::format("{}: the output is the results file; choose another name", path.string()));
  }
  if (!arguments.options.force) require_replaceable_export(path);
}

/// Writes one model and says so. `name` is the subcircuit's unless --name gives one.
void export_and_tell(const ExportedModel& exported, const std::filesystem::path& path,
                     const std::string& name, const ExportArguments& arguments) {
  ExportOptions options = arguments.options;
  if (options.name.empty()) options.name = name;
  if (arguments.format == ExportFormat::touchstone) options.hertz = arguments.grid.hertz(exported);
  const ExportOutcome outcome = export_model(exported, arguments.format, options, path);
  const std::string id = printable(exported.id);
  for (const std::string& warning : outcome.warnings)
    fmt::print(stderr, "phstudy: warning: {}: {}\n", id, warning);
  if (exported.status == name_of(Status::inaccurate))
    fmt::print(stderr, "phstudy: warning: {} is passive but inaccurate: {}\n", id,
               printable(exported.message));
  fmt::print("{}: {}{}\n", id, printable(path.string()),
             outcome.subcircuit.empty() ? "" : ", .subckt " + outcome.subcircuit);
}

/// Returns false, and says why, if the case has no model.
bool export_case(const ResultsReader& reader, std::size_t row, const std::filesystem::path& path,
                 const std::string& name, const ExportArguments& arguments) {
  CaseRecord record = reader.read(row);
  if (!record.model) {
    fmt::print(stderr, "phstudy: error: {} has no model: {}\n", printable(record.summary.id),
               printable(record.summary.message));
    return false;
  }
  export_and_tell(exported_case(std::move(record)), path, name, arguments);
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
    const std::string extension = arguments.format == ExportFormat::spice ? ".cir"
                                  : arguments.format == ExportFormat::mat
                                      ? ".mat"
                                      : fmt::format(".s{}p", cases[row].ports);
    paths.push_back(std::filesystem::path(arguments.output) / (names[row] + extension));
    if (cases[row].status != Status::failed) require_free_place(paths.back(), arguments);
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

ExitCode export_one(const ResultsReader& reader, const ExportArguments& arguments) {
  if (arguments.id.empty() && reader.cases().size() != 1) {
    throw std::runtime_error(
        fmt::format("{} holds {} cases; choose one with --case (phstudy summary lists them), or use --all",
                    arguments.results, reader.cases().size()));
  }
  const std::size_t row = arguments.id.empty() ? 0 : reader.find(arguments.id);
  require_free_place(arguments.output, arguments);
  return export_case(reader, row, arguments.output, export_names(reader.cases())[row], arguments)
             ? ExitCode::success
             : ExitCode::some_failed;
}

constexpr const char *spice_group = "SPICE", *touchstone_group = "Touchstone";

void refuse_flags_of_other_formats(const CLI::App& command, ExportFormat format) {
  for (const CLI::Option* option : command.get_options()) {
    const std::string& group = option->get_group();
    const bool misplaced = (group == spice_group && format != ExportFormat::spice) ||
                           (group == touchstone_group && format != ExportFormat::touchstone);
    if (misplaced && option->count() > 0) {
      throw std::runtime_error(
          fmt::format("{} does not apply to this format, only to {}", option->get_name(), group));
    }
  }
}

ExitCode export_models(ExportArguments& arguments, const CLI::App& command) {
  arguments.format = chosen_export_format(arguments);
  refuse_flags_of_other_formats(command, arguments.format);
  arguments.grid.resolve();
  arguments.options.parameter = arguments.touchstone.parameter.value_or(Parameter::S);
  arguments.options.z0 = arguments.touchstone.z0;
  const ResultsReader reader(arguments.results);
  return arguments.all ? export_all(reader, arguments) : export_one(reader, arguments);
}

}  // namespace

ExitCode export_only_case(const std::filesystem::path& results, const std::filesystem::path& output) {
  ExportArguments arguments;
  arguments.results = results.string();
  arguments.output = output.string();
  arguments.format = chosen_export_format(arguments);
  return export_one(ResultsReader(results), arguments);
}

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
  command->add_option("--format", arguments->format_name, "Default: by the output's extension")
      ->check(CLI::IsMember({"spice", "touchstone", "mat"}));
  command->add_option("-o,--output", arguments->output, "The file to write, or with --all the folder")
      ->required();
  command->add_flag("--force", arguments->options.force, "Replace files that phstudy export did not write");
  command
      ->add_option("--name", arguments->options.name,
                   "The subcircuit's name (default: from the device or the case)")
      ->excludes(all)
      ->group(spice_group);

  arguments->grid.add_flags(*command, touchstone_group);
  add_input_flag(*command, arguments->touchstone, "parameter", "S, Z or Y (default: S)")
      ->group(touchstone_group);
  add_input_flag(*command, arguments->touchstone, "z0",
                 "Reference in ohm: one, or one for each port (default: the device's)")
      ->group(touchstone_group);
  command
      ->add_option("--touchstone-version", arguments->options.touchstone_version,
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
