// The checks and conversions that the readers of all formats share.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/inputs/input_options.hpp"
#include "model/frequency_response.hpp"

/// What all readers do to a device. Errors are std::invalid_argument; the caller adds the file's name.
namespace phstudy {

/// Throws unless a device of this size is within the limits.
void check_device_size(Index ports, Index samples);

/// Throws if `name` is empty or too long, or holds '/', '..' or a control character.
void check_device_name(std::string_view name);

/// Throws on a frequency that is negative or not finite.
void check_frequencies(const Vector& hertz);

/// The complex number of a pair of columns. An angle is in degrees.
Complex complex_value(ValueFormat format, double first, double second);

/// One reference impedance for each port, from one for all or one for each. `source` names them in errors.
Vector reference_of_ports(const std::vector<double>& z0, Index ports, std::string_view source);

/// Turns matrices that are stored row by row into FrequencyResponse's order, and back.
void transpose_samples(FrequencyResponse& response);

/// Drops, in place, all samples but `kept`, which is ascending.
void keep_samples(FrequencyResponse& response, const std::vector<Index>& kept);

/// Sorts the samples, leaves out placeholders, replaces those at one frequency by their mean, and validates
/// the result. It warns of what it changes, and makes no copy of the values.
void tidy_samples(FrequencyResponse& response, std::vector<std::string>& warnings);

/// S-parameters from a format that has no place for their reference refer to the option z0, or with a warning
/// to 50 ohm.
Vector stated_reference(const InputOptions& options, Parameter parameter, Index ports,
                        std::vector<std::string>& warnings);

}  // namespace phstudy
