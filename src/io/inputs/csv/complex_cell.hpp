// Reads a table's cell that holds a whole complex number.
#pragma once

#include <optional>
#include <string_view>

#include "linalg/types.hpp"

namespace phstudy {

/// As NumPy and MATLAB write it, "(1+2j)" or "1 - 2i", or as LTspice does, "(-3.1dB,45°)" or "1.0e0,2.0e0". A
/// plain number is none.
std::optional<Complex> parse_complex_cell(std::string_view cell);

}  // namespace phstudy
