// The stored model's scattering parameters at a few frequencies, which an export is checked against.
#pragma once

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// The response at i `omega` by elimination, which shares no rounding error with a Schur form. NaN on a pole.
ComplexMatrix value_by_elimination(const StateSpace& system, double omega);

/// How many frequencies to probe in one sweep. Each costs a factorisation, so large models get fewer.
Index affordable_probes(Index order);

struct ResponseProbe {
  double omega = 0.0;
  /// What S is referred to.
  Vector ohms;
  ComplexMatrix S;

  /// The largest difference of an entry; infinite if `other` is not finite.
  [[nodiscard]] double deviation_of(const ComplexMatrix& other) const;
};

/// At 50 ohm, an error in a milliohm or a gigaohm does not show. A device so far from its z0 is therefore
/// probed twice at each frequency, the second time at its own level.
class ResponseProbes {
 public:
  /// Starts with probes at `omega`, which also tell the device's level. Throws NumericalError if the model
  /// has no value at any of them.
  ResponseProbes(const PhModel& model, Parameter form, const Vector& z0, const Vector& omega);

  void add(double omega);

  /// For each port, its typical impedance if that is far from z0, and else z0.
  [[nodiscard]] const Vector& level() const { return views_.back().ohms; }
  /// The scattering form at that level.
  [[nodiscard]] const StateSpace& system_at_level() const { return views_.back().system; }
  [[nodiscard]] const std::vector<ResponseProbe>& all() const { return probes_; }

 private:
  struct View {
    Vector ohms;
    StateSpace system;
  };
  void probe(const View& view, double omega);

  std::vector<View> views_;
  std::vector<ResponseProbe> probes_;
};

}  // namespace phstudy
