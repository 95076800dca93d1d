// Names for subcircuits and files, from the names of devices in any script.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phstudy {

/// At most 100 ASCII letters, digits and '_', starting with a letter. Accented, Greek and Cyrillic letters
/// are spelled in Latin ones, and those of other scripts by their code points, as in "u6EE4".
std::string spice_name(std::string_view text);

struct ExportName {
  std::string subcircuit;
  /// Without an extension. Like `subcircuit`, but letters outside ASCII stay as they are.
  std::string file;
};

/// A name for each text. They differ even to SPICE and to file systems that ignore letter case.
std::vector<ExportName> distinct_export_names(const std::vector<std::string>& texts);

}  // namespace phstudy
