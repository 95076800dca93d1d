#include "io/exports/export_model.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "io/exports/export_names.hpp"
#include "io/exports/mat_file.hpp"
#include "io/exports/netlist.hpp"
#include "io/exports/touchstone_export.hpp"
#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "io/inputs/touchstone/touchstone.hpp"

namespace phstudy {

std::optional<ExportFormat> export_format_named(std::string_view name) {
  if (name == "spice") return ExportFormat::spice;
  if (name == "touchstone") return ExportFormat::touchstone;
  if (name == "mat") return ExportFormat::mat;
  return std::nullopt;
}

std::optional<ExportFormat> export_format_of(const std::filesystem::path& path) {
  const std::string extension = lowercase(path.extension().string());
  if (extension == ".mat") return ExportFormat::mat;
  if (extension == ".ts" || ports_in_extension(extension)) return ExportFormat::touchstone;
  if (std::set<std::string>{".cir", ".sp", ".spice", ".sub", ".subckt", ".lib", ".ckt"}.contains(extension))
    return ExportFormat::spice;
  return std::nullopt;
}

// A vendor's Touchstone file has the very name that an export of its model would get.
void require_replaceable_export(const std::filesystem::path& path) {
  if (!std::filesystem::is_regular_file(path) || std::filesystem::file_size(path) == 0) return;
  std::string start(128, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  if (start.find(export_mark) == std::string::npos) {
    throw std::runtime_error(
        fmt::format("{}: exists and was not written by phstudy export; choose another name, or add --force",
                    path.string()));
  }
}

void prepare_export_place(const std::filesystem::path& path, const ExportOptions& options) {
  if (!options.force) require_replaceable_export(path);
  std::error_code reported_on_writing;
  std::filesystem::create_directories(path.parent_path(), reported_on_writing);
}

std::string subcircuit_name(const ExportOptions& options, std::string_view fallback) {
  if (options.name.empty()) return spice_name(fallback);
  if (spice_name(options.name) != options.name) {
    throw std::invalid_argument(fmt::format(
        "{} cannot name a subcircuit; use a letter followed by at most 99 letters, digits and '_'",
        quote(options.name)));
  }
  return options.name;
}

ExportOutcome export_model(const ExportedModel& exported, ExportFormat format, const ExportOptions& options,
                           const std::filesystem::path& path) {
  if (format == ExportFormat::mat) require_mat_holds(exported.model.order());
  validate(exported);
  prepare_export_place(path, options);
  ExportOutcome outcome;
  switch (format) {
    case ExportFormat::spice:
      outcome.subcircuit = subcircuit_name(options, exported.device);
      write_file_atomically(path,
                            netlist_text(exported, outcome.subcircuit, options.noise, outcome.warnings));
      break;
    case ExportFormat::touchstone:
      write_file_atomically(path, touchstone_export_text(exported, options, path, outcome.warnings));
      break;
    case ExportFormat::mat:
      write_mat_file(path, exported);
      break;
  }
  return outcome;
}

}  // namespace phstudy
