// From a pH model to a circuit that has been solved and compared with it.
#pragma once

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"
#include "synthesis/circuit.hpp"

namespace phstudy {

/// The worst that nodal analysis found at 0 Hz, in and around the band, and beside the sharpest resonances.
struct CircuitCheck {
  /// Of an entry of S from the model's, referred to z0 and to the device's own impedance level.
  double deviation = 0.0;
  /// The largest singular value of S.
  double gain = 0.0;
  /// Relative, of the noise from that of a passive device with the model's S. 0 unless noise was asked for.
  double noise_deviation = 0.0;
  Index frequencies = 0;
};

struct CheckedCircuit {
  LinearCircuit circuit;
  CircuitCheck check;
};

struct SynthesisRequest {
  /// The model's transfer function: Z or Y.
  Parameter form = Parameter::Z;
  Vector z0;
  double f_min_hz = 0.0, f_max_hz = 0.0;
  /// Whether the circuit's thermal noise must be the device's.
  bool noise = false;
};

/// Tries circuits from the smallest up, and keeps the first that is accurate to rounding, or else the best.
/// The caller judges the check. Costs O(n^3).
CheckedCircuit synthesize(const PhModel& model, const SynthesisRequest& request);

}  // namespace phstudy
