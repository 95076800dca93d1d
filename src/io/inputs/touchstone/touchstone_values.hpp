// Makes complex values of a Touchstone file's pairs of numbers, and notices a format that is mislabelled.
#pragma once

#include <string>
#include <vector>

#include "io/inputs/input_options.hpp"

namespace phstudy::touchstone {

/// `pairs` holds the two numbers of each value as its real and imaginary part, and gets the values. If
/// negative magnitudes disprove the label MA, the option value_format takes its place; without that option,
/// it throws std::invalid_argument with the likely format.
void convert_pairs(ComplexMatrix& pairs, ValueFormat label, const InputOptions& options,
                   std::vector<std::string>& warnings);

}  // namespace phstudy::touchstone
