// The circuit with the fewest elements: a sparse realization's equations, term by term.
#pragma once

#include "model/frequency_response.hpp"
#include "synthesis/circuit.hpp"
#include "synthesis/sparse_realization.hpp"

namespace phstudy {

/// `parameter` is the realization's transfer function. Each port gets a resistor of `ohms`, to which an S is
/// referred. `slowest` (rad/s) is the scale for poles at or near 0.
LinearCircuit section_circuit(const SparseRealization& realization, Parameter parameter, const Vector& ohms,
                              double slowest);

}  // namespace phstudy
