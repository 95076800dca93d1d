// Accounts for how a device was measured: entries that the instrument left out, and through fixtures.
#pragma once

#include <string>
#include <vector>

#include "io/inputs/input_options.hpp"

namespace phstudy {

/// Applies the options `measured_as` and `fill` to a valid response. If entries look unmeasured and stay so,
/// it returns a remark that names them and the remedy, which is also among the `warnings`. Throws
/// std::invalid_argument if an option cannot apply to the device.
std::string account_for_measurement(FrequencyResponse& response, const InputOptions& options,
                                    std::vector<std::string>& warnings);

}  // namespace phstudy
