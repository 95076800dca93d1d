// A model as a checked SPICE subcircuit, under a head that says what it is and what it does at DC.
#pragma once

#include "io/exports/exported_model.hpp"

namespace phstudy {

/// With `noise`, the circuit's thermal noise is the device's. Adds to `warnings`, or throws
/// std::runtime_error, if the circuit is too far from the model.
std::string netlist_text(const ExportedModel& exported, std::string_view name, bool noise,
                         std::vector<std::string>& warnings);

}  // namespace phstudy
