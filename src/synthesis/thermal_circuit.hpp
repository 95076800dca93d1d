// The pH structure as a circuit of capacitors, gyrators and resistors, whose thermal noise is the device's.
#pragma once

#include "synthesis/circuit.hpp"
#include "synthesis/lossless_coupling.hpp"

namespace phstudy {

/// `ohms` is each port's typical impedance, and `slowest` (rad/s) the scale for states that do not oscillate.
LinearCircuit thermal_circuit(const LosslessCoupling& coupling, const Vector& ohms, double slowest);

}  // namespace phstudy
