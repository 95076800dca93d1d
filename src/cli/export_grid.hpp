// The flags that choose the frequencies of an exported Touchstone file.
#pragma once

#include <CLI/CLI.hpp>
#include <optional>
#include <string>

#include "io/exports/exported_model.hpp"

namespace phstudy {

/// The frequencies of an exported Touchstone file, as the flags give them.
class ExportGrid {
 public:
  /// Adds the flags to `command`, in the help group `group`. This object must outlive the parsing.
  void add_flags(CLI::App& command, const std::string& group);
  /// Reads the parsed flags. Throws std::runtime_error if they are unusable.
  void resolve();
  /// Ascending. Without flags, those of the device within the case's band.
  [[nodiscard]] Vector hertz(const ExportedModel& exported) const;

 private:
  std::string from_, to_, spacing_, list_, list_file_;
  Index points_ = 0;
  std::optional<double> from_hz_, to_hz_;
  std::vector<double> listed_;
};

}  // namespace phstudy
