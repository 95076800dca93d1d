// The model over parameters in the units in which it is fitted, where all its entries are of like size.
#pragma once

#include <random>

#include "model/parametric_model.hpp"

namespace phstudy {

/// What the normalised frequency 1 and the normalised impedance 1 of each port stand for.
struct FamilyUnits {
  double omega = 1.0;
  Vector ohms;
  /// Z or Y.
  Parameter form = Parameter::Z;

  /// The model's own transfer function is diag(these) (the normalised one) diag(these).
  [[nodiscard]] Vector ports() const { return ohms.array().pow(form == Parameter::Z ? 0.5 : -0.5); }
};

/// At each point the matrix X of device_term.hpp.
struct ScaledFamily {
  Index ports = 0;
  Vector scale;
  std::vector<Degrees> terms;
  /// A column a term.
  Matrix coefficients;

  [[nodiscard]] Index size() const { return scale.size(); }
  [[nodiscard]] Index order() const { return size() - ports; }
  [[nodiscard]] Matrix at(const Vector& scaled_point) const;

  /// Drops terms at the end, or adds some that are 0.
  void set_terms(std::vector<Degrees> others);
  /// Adds a damped resonance at `omega`, coupled weakly and at random so that a fit can take hold of it.
  void add_resonance(double omega, double damping, std::mt19937_64& engine);
};

/// The family that is near `model` everywhere, for a model with Q = I in `units.form`. If `may_change_form`,
/// sets that to whichever of Z and Y is the smaller at infinite frequency.
ScaledFamily constant_family(const PhModel& model, Index parameters, FamilyUnits& units,
                             bool may_change_form);

ParametricModel in_physical_units(const ScaledFamily& family, const FamilyUnits& units,
                                  std::vector<ParameterAxis> axes);

}  // namespace phstudy
