// Reads a table of device parameters.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace phstudy {

/// Parameters by name, as they were typed.
using ParameterTexts = std::map<std::string, std::string>;

struct ParameterTable {
  /// By the name of a device or a file. Cells that are empty or stand for a missing value are left out.
  std::map<std::string, ParameterTexts> rows;
  char decimal = '.';
  bool encoding_is_guessed = false;
};

/// Reads the bytes of a CSV file. Throws std::invalid_argument with the line and the cause.
ParameterTable read_parameter_table(std::string bytes, std::optional<char> stated_decimal);

}  // namespace phstudy
