// The one way to write a model to a file, for the commands and for Python.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/exports/exported_model.hpp"

namespace phstudy {

enum class ExportFormat { spice, touchstone, mat };

/// "spice", "touchstone" or "mat".
std::optional<ExportFormat> export_format_named(std::string_view name);
/// By the extension: .cir, .sp and the like; .s<N>p or .ts; .mat.
std::optional<ExportFormat> export_format_of(const std::filesystem::path& path);

/// Each format ignores the options of the others.
struct ExportOptions {
  /// Replace a file that no export wrote.
  bool force = false;

  /// SPICE: the subcircuit's name. Empty: from the device's.
  std::string name;
  /// SPICE: a circuit whose thermal noise is that of the device.
  bool noise = false;

  /// Touchstone: ascending frequencies. Empty: those that the model was fitted at, or else 1001 over its
  /// band.
  Vector hertz;
  Parameter parameter = Parameter::S;
  /// Touchstone: one reference in ohm, or one for each port. Empty: the device's.
  std::vector<double> z0;
  /// 1 or 2. 0: version 1 where the file's name and the references allow it.
  int touchstone_version = 0;
};

struct ExportOutcome {
  /// The name of the subcircuit; empty for other formats.
  std::string subcircuit;
  /// For the user. They do not name the case.
  std::vector<std::string> warnings;
};

/// Throws std::runtime_error if `path` holds something that no export wrote.
void require_replaceable_export(const std::filesystem::path& path);

/// Does the same unless `options.force`, and makes the file's folder.
void prepare_export_place(const std::filesystem::path& path, const ExportOptions& options);

/// `options.name`, or else a name made from `fallback`. Throws std::invalid_argument if SPICE cannot take it.
std::string subcircuit_name(const ExportOptions& options, std::string_view fallback);

/// Checks the file's content against the model and writes it, whole or not at all, making its folder if need
/// be. Throws std::invalid_argument for unusable options, and otherwise std::runtime_error. Prints nothing.
ExportOutcome export_model(const ExportedModel& exported, ExportFormat format, const ExportOptions& options,
                           const std::filesystem::path& path);

}  // namespace phstudy
