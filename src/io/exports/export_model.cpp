#include "io/exports/export_model.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "io/exports/mat_file.hpp"
#include "io/exports/spice.hpp"
#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"

namespace phstudy {
namespace {

ExportOutcome write_netlist(const std::filesystem::path& path, const ExportedModel& exported,
                            const ExportOptions& options) {
  if (options.noise) throw std::invalid_argument("netlists with thermal noise are not available");
  ExportOutcome outcome{options.name.empty() ? spice_name(exported.device) : options.name, {}};
  if (spice_name(outcome.subcircuit) != outcome.subcircuit) {
    throw std::invalid_argument("the name must be a letter followed by at most 99 letters, digits and '_'");
  }
  const NetlistPlan plan = plan_netlist(exported);
  if (!(plan.deviation <= 1e-3)) {
    throw std::runtime_error(fmt::format(
        "the model is too ill-conditioned for a netlist, whose S would be off by {:.1e}", plan.deviation));
  }
  if (plan.deviation > 1e-6) {
    outcome.warnings.push_back(
        fmt::format("the model is ill-conditioned; the netlist's S is off by up to {:.1e}", plan.deviation));
  }
  write_file_atomically(path, spice_text(exported, plan, outcome.subcircuit));
  return outcome;
}

void write_samples(const std::filesystem::path& path, const ExportedModel& exported,
                   const ExportOptions& options) {
  const Vector z0 =
      options.z0.empty() ? exported.z0 : reference_of_ports(options.z0, exported.z0.size(), "--z0");
  const auto named_ports = ports_in_extension(path.extension().string());
  if (named_ports && *named_ports != z0.size()) {
    throw std::invalid_argument(fmt::format("{}: the model is a {}-port; name the file *.s{}p or *.ts",
                                            path.string(), z0.size(), z0.size()));
  }
  // Version 1 is read by more programs, but holds one reference, and its port count only in the file's name.
  const bool fits_one = named_ports && z0.minCoeff() == z0.maxCoeff();
  const bool one = options.touchstone_version == 0 ? fits_one : options.touchstone_version == 1;
  Vector hertz = options.hertz.size() > 0 ? options.hertz : exported.hertz;
  if (hertz.size() == 0) hertz = Vector::LinSpaced(1001, exported.f_min_hz, exported.f_max_hz);
  write_file_atomically(
      path, touchstone_text(sampled(exported, hertz, options.parameter, z0),
                            one ? TouchstoneVersion::one : TouchstoneVersion::two, description_of(exported)));
}

}  // namespace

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

ExportOutcome export_model(const ExportedModel& exported, ExportFormat format, const ExportOptions& options,
                           const std::filesystem::path& path) {
  validate(exported);
  if (!options.force) require_replaceable_export(path);
  std::error_code reported_on_writing;
  std::filesystem::create_directories(path.parent_path(), reported_on_writing);
  ExportOutcome outcome;
  if (format == ExportFormat::spice) outcome = write_netlist(path, exported, options);
  if (format == ExportFormat::touchstone) write_samples(path, exported, options);
  if (format == ExportFormat::mat) write_mat_file(path, exported);
  return outcome;
}

}  // namespace phstudy
