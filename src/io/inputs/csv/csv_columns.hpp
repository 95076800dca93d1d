// Tells from a column's header what it holds.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// What the header of a CSV column says: "Freq (MHz)", "re(S(2,1))", "|Z| [kOhm]", "-Z''", "S21 Phase (deg)".
struct ColumnMeaning {
  /// level: a parameter alone, as in "S21", which may be a magnitude or decibels. whole: complex numbers,
  /// which only the cells can tell.
  enum class Part { none, frequency, real, imaginary, magnitude, decibel, phase, level, whole };

  Part part = Part::none;
  std::optional<Parameter> parameter;
  /// Counted from 1; 0 if the header names no entry.
  Index row = 0, column = 0;
  /// To hertz, ohm, siemens or degrees, if the header has a unit.
  std::optional<double> unit;
  /// The header starts with a minus, as in "-Im(Z)".
  bool negated = false;
  /// Text in the place of a unit that is not understood.
  std::string unknown_unit;
  /// Whether every word was understood.
  bool wholly_known = true;
  /// The part follows only from a name such as R or X, which an instrument may also use for something else.
  bool part_is_implied = false;
  /// An analyser's stored trace, beside the measured one.
  bool memory = false;
};

ColumnMeaning meaning_of_header(std::string_view header);

bool is_frequency_header(std::string_view header);

}  // namespace phstudy
