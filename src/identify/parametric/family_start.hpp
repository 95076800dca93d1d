// The ordinary model from which a family grows.
#pragma once

#include "identify/fit.hpp"
#include "identify/parametric/family_members.hpp"

namespace phstudy {

struct FamilyStart {
  Index device = 0;
  /// Constant.
  ScaledFamily family;
  FamilyUnits units;
  /// The least that an ordinary fit of that device reaches, unless it is well below the aim.
  double error = 0.0;
};

/// Collective. It is the model of `fitted.front()`, the central device, unless one at the end of a range
/// needs many more states: a state can leave the band more easily than a fit can find a new one. Throws
/// NumericalError on every rank if none of these has a model.
FamilyStart choose_start(const FamilyMembers& members, const Matrix& scaled_points, const Indices& fitted,
                         const Band& band, const FitSettings& settings, double aim,
                         const FitContext& context);

}  // namespace phstudy
