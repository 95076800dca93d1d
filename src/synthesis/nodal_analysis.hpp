// Solves a circuit at one frequency as a simulator does, so that its rounding shows too.
#pragma once

#include "synthesis/circuit.hpp"

namespace phstudy {

struct PortWaves {
  ComplexMatrix S;
  /// The covariance, over kT, of the waves that the resistors' thermal noise sends out of the ports. A
  /// passive device at one temperature has I - S S^H.
  ComplexMatrix noise;
};

/// With each port ended in its `ohms`, without noise. The entries are NaN if the circuit has no solution.
PortWaves port_waves(const LinearCircuit& circuit, double omega, const Vector& ohms);

}  // namespace phstudy
