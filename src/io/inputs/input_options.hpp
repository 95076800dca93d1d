// What a user can state about input files, as flags or in a study.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/frequency_response.hpp"

namespace phstudy {

/// How two numbers make a complex one: real and imaginary part, magnitude and angle, or dB and angle.
enum class ValueFormat { ri, ma, db };
enum class AngleUnit { degree, radian };
/// How a two-port fixture holds the part that it measures: from the line to ground, or in the line.
enum class Fixture { shunt_through, series_through };

/// What a user states about input files. Apart from `columns` and `measured_as`, each fills in only what a
/// file leaves unsaid, so one set of options serves a mixed folder.
struct InputOptions {
  /// Hertz per unit of the frequency column.
  std::optional<double> frequency_unit;
  std::optional<Parameter> parameter;
  std::optional<ValueFormat> value_format;
  std::optional<AngleUnit> angle_unit;
  /// One for all ports, or one for each.
  std::vector<double> z0;
  std::optional<Index> ports;
  /// Headers that replace those of CSV files.
  std::vector<std::string> columns;
  /// '.' or ','.
  std::optional<char> decimal;

  /// Makes a one-port impedance of a two-port's S21.
  std::optional<Fixture> measured_as;
  /// Takes the entries that were not measured from their mirror images.
  bool fill_symmetric = false;

  /// A CSV file with a row of parameters for each device.
  std::filesystem::path parameter_table;
  /// A pattern on file names, such as "{part}_{temperature}C", whose fields become parameters.
  std::string name_pattern;
};

struct InputOptionKey {
  /// In a study, under `input_options`. The flag is the same with hyphens: --frequency-unit.
  std::string_view key;
  std::string_view help;
  /// The words that it takes, joined by '|'; empty for free text.
  std::string_view choices = {};
};

inline constexpr auto input_option_keys = std::to_array<InputOptionKey>({
    {"frequency_unit", "Unit of frequencies where a file names none: Hz, kHz, MHz, GHz, THz or rad/s",
     "Hz|kHz|MHz|GHz|THz|rad/s"},
    {"parameter", "What the values are where a file does not say: S, Z or Y", "S|Z|Y"},
    {"value_format", "What a pair of columns holds where a file does not say: RI, MA or DB", "RI|MA|DB"},
    {"angle_unit", "Unit of phases where a CSV file names none: deg or rad", "deg|rad"},
    {"z0", "Reference impedance in ohm where a file gives none: one value, or one for each port"},
    {"ports", "Port count of Touchstone 1 files that are not named *.s<N>p"},
    {"columns",
     "Headers to use for the columns of CSV files, such as 'freq Hz, re Z11, im Z11'; - skips one"},
    {"decimal", "Decimal mark of CSV files whose numbers could be read both ways: point or comma",
     "point|comma"},
    {"measured_as", "Turn the S21 of a two-port fixture into the one-port impedance that it measures",
     "shunt-through|series-through"},
    {"fill", "Take S12 from S21 and S22 from S11, where an instrument left them out", "symmetric"},
    {"parameter_table", "CSV file of device parameters, with the names in a column 'device' or 'file'"},
    {"name_pattern", "Pattern on file names whose fields become device parameters: '{part}_{temperature}C'"},
});

/// Sets one option from its text; the items of a list are joined by commas, and a relative path is taken from
/// `base`. Throws std::invalid_argument with the valid choices.
void set_input_option(InputOptions& options, std::string_view key, std::string_view value,
                      const std::filesystem::path& base = {});

/// For messages: "--frequency-unit (input_options.frequency_unit in a study)".
std::string spelling_of_option(std::string_view key);
std::string flag_of_option(std::string_view key);

/// S, Z or Y, and RI, MA or DB, in any letter case.
std::optional<Parameter> parameter_named(std::string_view name);
std::optional<ValueFormat> value_format_named(std::string_view name);

}  // namespace phstudy
