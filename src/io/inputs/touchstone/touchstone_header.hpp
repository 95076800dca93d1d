// The option line and the keywords of a Touchstone file.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/inputs/input_options.hpp"

/// The parts of the Touchstone reader. Errors are std::invalid_argument.
namespace phstudy::touchstone {

/// The line that starts with '#', with the specification's defaults.
struct OptionLine {
  double hertz_per_unit = 1e9;
  /// s, z, y, h or g.
  char parameter = 's';
  ValueFormat format = ValueFormat::ma;
  /// One for all ports, or one for each (version 1.1).
  std::vector<double> resistances{50.0};

  bool operator==(const OptionLine&) const = default;
};

/// `text` is what follows the '#'.
OptionLine parse_option_line(std::string_view text);

/// Stands in for a missing option line, if the user has stated all that it would say.
OptionLine stated_option_line(const InputOptions& options);

enum class MatrixFormat { full, lower, upper };

/// What the keywords of version 2 say.
struct Keywords {
  bool version_two = false;
  std::optional<Index> ports, frequencies;
  /// [Two-Port Data Order] 21_12.
  std::optional<bool> two_port_by_column;
  MatrixFormat matrix = MatrixFormat::full;
  std::vector<double> reference;
  std::vector<std::string> mixed_mode_order;

  /// Takes a keyword that describes the data. `name` is in lower case, without blanks, '-' and '_'.
  void set(const std::string& name, std::string_view argument);
  /// Takes a line without a keyword, and returns true, if the last keyword still lacks values.
  bool continue_list(std::string_view line);

 private:
  enum class List { none, reference, mixed_mode } open_list_ = List::none;
};

/// Splits "[Number of Ports] 2" into "numberofports" and "2".
std::pair<std::string, std::string_view> split_keyword(std::string_view line);

/// Appends the numbers of a line, and returns the first word that is not one. A comma is a decimal mark where
/// the line can be read that way, and otherwise a separator.
std::optional<std::string_view> append_numbers(std::string_view line, std::vector<double>& numbers);

}  // namespace phstudy::touchstone
