// The syntax of a netlist: comments, the .subckt line and elements.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "synthesis/circuit.hpp"

namespace phstudy {

/// Comment lines of at most 80 columns, which no simulator takes for anything else.
std::string spice_comment(std::string_view text);

/// ".subckt NAME p1 ... pm ref" and the `trailing` words, continued with '+' beyond 80 columns.
std::string subckt_line(std::string_view name, Index ports, const std::vector<std::string>& trailing = {});

/// One flat subcircuit, with all the digits of its values.
std::string subcircuit_text(const LinearCircuit& circuit, std::string_view name);

/// Whether the element lines of `netlist`, read back, are exactly those of `circuit`.
bool spells_circuit(std::string_view netlist, const LinearCircuit& circuit);

}  // namespace phstudy
