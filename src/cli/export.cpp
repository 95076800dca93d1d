#include "cli/export.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "cli/export_grid.hpp"
#include "cli/import_options.hpp"
#include "io/exports/export_model.hpp"
#include "io/exports/export_names.hpp"
#include "io/exports/mat_file.hpp"
#include "io/exports/parametric_export.hpp"
#include "io/files/text.hpp"
#include "io/results/results_reader.hpp"
#include "study/analysis/best_cases.hpp"

namespace phstudy {
namespace {

struct ExportArguments {
  std::string results, id, format_name, output;
  ExportFormat format = ExportFormat::spice;
  bool all = false, best = false, quiet = false;
  /// For a model over device parameters: its id, and the point to take unless the whole is wanted.
  std::string model, point;
  bool parametric = false;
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

void tell_of_export(std::string_view id, const std::filesystem::path& path, const ExportOutcome& outcome,
                    bool quiet) {
  for (const std::string& warning : outcome.warnings)
    fmt::print(stderr, "phstudy: warning: {}: {}\n", printable(id), printable(warning));
  if (quiet) return;
  fmt::print("{}: {}{}\n", printable(id), printable(path.string()),
             outcome.subcircuit.empty() ? "" : ", .subckt " + outcome.subcircuit);
}

/// Writes one model and says so. `name` is the subcircuit's unless --name gives one.
void export_and_tell(const ExportedModel& exported, const std::filesystem::path& path,
                     const std::string& name, const ExportArguments& arguments) {
  ExportOptions options = arguments.options;
  if (options.name.empty()) options.name = name;
  if (arguments.format == ExportFormat::touchstone) options.hertz = arguments.grid.hertz(exported);
  ExportOutcome outcome = export_model(exported, arguments.format, options, path);
  if (exported.status == name_of(Status::inaccurate))
    outcome.warnings.push_back("the model is passive but inaccurate: " + exported.message);
  tell_of_export(exported.id, path, outcome, arguments.quiet);
}

/// Returns false, and says why, if the case has no model.
bool export_case(const ResultsReader& reader, std::size_t row, const std::filesystem::path& path,
                 const std::string& name, const ExportArguments& arguments) {
  // Before gigabytes are read in vain.
  if (arguments.format == ExportFormat::mat) require_mat_holds(reader.cases()[row].order);
  CaseRecord record = reader.read(row);
  if (!record.model) {
    fmt::print(stderr, "phstudy: error: {} has no model: {}\n", printable(record.summary.id),
               printable(record.summary.message));
    return false;
  }
  export_and_tell(exported_case(std::move(record)), path, name, arguments);
  return true;
}

std::vector<std::size_t> every_row(const ResultsReader& reader) {
  std::vector<std::size_t> rows(reader.cases().size());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

/// The best case of each device and band, or its first if all have failed, so that none is missed in silence.
std::vector<std::size_t> best_or_failed_rows(const std::vector<CaseSummary>& cases) {
  std::vector<std::size_t> rows = best_cases(cases);
  std::set<std::pair<std::string_view, std::string_view>> served;
  for (const std::size_t row : rows) served.emplace(cases[row].device, cases[row].band);
  for (std::size_t row = 0; row < cases.size(); ++row) {
    if (served.emplace(cases[row].device, cases[row].band).second) rows.push_back(row);
  }
  return rows;
}

/// After the device if it has one of these rows. Else after the case, without its settings if they are the
/// best.
std::vector<ExportName> names_of_rows(const std::vector<CaseSummary>& cases,
                                      const std::vector<std::size_t>& rows, bool best) {
  std::map<std::string_view, int> rows_of_device;
  for (const std::size_t row : rows) ++rows_of_device[cases[row].device];
  std::vector<std::string> texts;
  for (const std::size_t row : rows) {
    const CaseSummary& summary = cases[row];
    const bool alone = rows_of_device[summary.device] == 1;
    texts.push_back(alone ? summary.device : best ? summary.device + '@' + summary.band : summary.id);
  }
  return distinct_export_names(texts);
}

std::string extension_for(ExportFormat format, Index ports) {
  if (format == ExportFormat::touchstone) return fmt::format(".s{}p", ports);
  return format == ExportFormat::spice ? ".cir" : ".mat";
}

ExitCode export_all(const ResultsReader& reader, const ExportArguments& arguments) {
  const auto& cases = reader.cases();
  const auto rows = arguments.best ? best_or_failed_rows(cases) : every_row(reader);
  const auto names = names_of_rows(cases, rows, arguments.best);
  std::vector<std::filesystem::path> paths;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const CaseSummary& summary = cases[rows[k]];
    paths.push_back(std::filesystem::path(arguments.output) /
                    (names[k].file + extension_for(arguments.format, summary.ports)));
    if (summary.status != Status::failed) require_free_place(paths.back(), arguments);
  }
  std::error_code error;
  std::filesystem::create_directories(arguments.output, error);
  if (error)
    throw std::runtime_error(
        fmt::format("{}: --all needs a folder here: {}", arguments.output, error.message()));

  std::size_t written = 0, faults = 0;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    try {
      written += export_case(reader, rows[k], paths[k], names[k].subcircuit, arguments) ? 1 : 0;
    } catch (const std::exception& fault) {
      ++faults;
      fmt::print(stderr, "phstudy: error: {}: {}\n", printable(cases[rows[k]].id), fault.what());
    }
  }
  fmt::print("Wrote {} of {} cases to {}\n", written, rows.size(), arguments.output);
  if (written == 0 && faults > 0) return ExitCode::unusable;
  return written == rows.size() ? ExitCode::success : ExitCode::some_failed;
}

ExitCode export_one(const ResultsReader& reader, const ExportArguments& arguments) {
  if (arguments.id.empty() && reader.cases().size() != 1) {
    throw std::runtime_error(
        fmt::format("{} holds {} cases; choose one with --case (phstudy summary lists them), or use --all",
                    arguments.results, reader.cases().size()));
  }
  const std::size_t row = arguments.id.empty() ? 0 : reader.find(arguments.id);
  require_free_place(arguments.output, arguments);
  const ExportName name = names_of_rows(reader.cases(), every_row(reader), false)[row];
  const bool written = export_case(reader, row, arguments.output, name.subcircuit, arguments);
  return written ? ExitCode::success : ExitCode::some_failed;
}

ExitCode export_over_parameters(const ExportArguments& arguments) {
  const ParametricRecord record = read_parametric_model(arguments.results, arguments.model);
  require_free_place(arguments.output, arguments);
  if (arguments.parametric) {
    tell_of_export(record.id, arguments.output,
                   export_parametric_netlist(record, arguments.options, arguments.output), arguments.quiet);
  } else {
    const Vector point = parse_point(record.result.model.value(), arguments.point);
    export_and_tell(exported_at(record, point), arguments.output, {}, arguments);
  }
  return ExitCode::success;
}

void add_parametric_export_flags(CLI::App& command, ExportArguments& arguments) {
  CLI::Option* at =
      command.add_option("--at", arguments.point, "The model at these values: 'length=0.02,temperature=85'")
          ->type_name("POINT");
  CLI::Option* whole =
      command.add_flag("--parametric", arguments.parametric, "One subcircuit that has the parameters")
          ->excludes(at)
          ->excludes("--noise");
  CLI::Option* id =
      command.add_option("--model", arguments.model, "Its id, if the results hold several")->type_name("ID");
  for (CLI::Option* option : {at, whole, id})
    option->excludes("--case")->excludes("--all")->group("A model over device parameters");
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
  if (arguments.parametric && arguments.format != ExportFormat::spice)
    throw std::runtime_error(
        "--parametric writes a SPICE netlist; for other formats, choose a point with --at");
  if (arguments.parametric || command.count("--at") > 0) return export_over_parameters(arguments);
  if (!arguments.model.empty()) throw std::runtime_error("--model needs --at or --parametric");
  const ResultsReader reader(arguments.results);
  return arguments.all ? export_all(reader, arguments) : export_one(reader, arguments);
}

}  // namespace

ExitCode export_only_case(const std::filesystem::path& results, const std::filesystem::path& output,
                          bool force, bool quiet) {
  ExportArguments arguments;
  arguments.options.force = force;
  arguments.quiet = quiet;
  arguments.results = results.string();
  arguments.output = output.string();
  arguments.format = chosen_export_format(arguments);
  return export_one(ResultsReader(results), arguments);
}

Command add_export_command(CLI::App& app) {
  const auto arguments = std::make_shared<ExportArguments>();
  CLI::App* command =
      app.add_subcommand("export", "Write models as SPICE netlists, Touchstone files or MAT files");
  command->add_option("results", arguments->results, "The results file of a study")
      ->type_name("FILE")
      ->required();
  CLI::Option* id =
      command->add_option("--case", arguments->id, "A case's id, or the name of a device that has one case")
          ->type_name("ID");
  CLI::Option* all =
      command->add_flag("--all", arguments->all, "Every case, a file each, into the folder --output")
          ->excludes(id);
  command->add_flag("--best", arguments->best, "With --all: only the best case of each device and band")
      ->needs(all);
  command->add_option("--format", arguments->format_name, "Default: by the output's extension")
      ->check(CLI::IsMember({"spice", "touchstone", "mat"}));
  command->add_option("-o,--output", arguments->output, "The file to write, or with --all the folder")
      ->type_name("FILE")
      ->required();
  command->add_flag("--force", arguments->options.force, "Replace files that phstudy export did not write");
  command
      ->add_option("--name", arguments->options.name,
                   "The subcircuit's name (default: from the device or the case)")
      ->type_name("NAME")
      ->excludes(all)
      ->group(spice_group);
  command
      ->add_flag("--noise", arguments->options.noise,
                 "A circuit whose thermal noise is that of the passive device")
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
  add_parametric_export_flags(*command, *arguments);
  command->footer(
      "Without flags for the frequencies, a Touchstone file has the device's own, within the band.\n"
      "Examples:\n"
      "  phstudy export results.h5 --case filter --output filter.cir\n"
      "  phstudy export results.h5 --case filter --noise --output filter.cir\n"
      "  phstudy export results.h5 --all --best --format touchstone --from 0 --to '20 GHz' --output models\n"
      "Exit status: 0 all were written; 1 some case has no model or was not written; 2 nothing was written.");
  return {command, [arguments, command] { return export_models(*arguments, *command); }};
}

}  // namespace phstudy
