// Finds a frequency vector and a response among the arrays of a NumPy or MATLAB file.
#pragma once

#include <string>
#include <vector>

#include "io/inputs/arrays/named_arrays.hpp"
#include "io/inputs/input_options.hpp"

namespace phstudy {

/// Whether one of the arrays is the frequency vector of a sweep.
bool holds_array_sweep(const std::vector<NamedArray>& arrays);

/// The samples before tidy_samples. Throws std::invalid_argument with what is missing or ambiguous.
FrequencyResponse read_array_device(const std::vector<NamedArray>& arrays, InputOptions options,
                                    std::vector<std::string>& warnings);

}  // namespace phstudy
