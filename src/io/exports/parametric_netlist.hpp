// The text of a subcircuit whose elements are polynomials in its SPICE parameters.
#pragma once

#include "io/results/parametric_record.hpp"

namespace phstudy {

/// For each axis its own name, unless SPICE cannot spell it or has another use for it.
std::vector<std::string> spice_parameter_names(const ParametricModel& model);

/// `record` has a model. Each parameter's default is the middle of its range.
std::string parametric_netlist(const ParametricRecord& record, std::string_view name);

}  // namespace phstudy
