// Tells the rows of zeros that stand for no measurement from a response that is truly zero.
#pragma once

#include <string>
#include <vector>

#include "model/frequency_response.hpp"

namespace phstudy {

/// Leaves out, with a warning, the samples whose entries are all zero while their neighbours do not lead to
/// zero: a solver's stand-in for DC, an instrument's idle rows, the rest of an aborted sweep. `response` is
/// sorted and finite, and may repeat a frequency.
void drop_placeholders(FrequencyResponse& response, std::vector<std::string>& warnings);

}  // namespace phstudy
