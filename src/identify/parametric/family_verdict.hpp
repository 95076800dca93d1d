// The errors of a model over parameters, from the matrices that are stored, and what they say of it.
#pragma once

#include "identify/parametric/family_members.hpp"
#include "identify/parametric/parameter_space.hpp"
#include "identify/parametric/parametric_result.hpp"

namespace phstudy {

/// What the search has to tell besides its model.
struct FamilyEvidence {
  DeviceRoles roles;
  /// Had not seen the devices that were left out.
  ParametricModel before_left_out;
  /// The error of the starting device's own model.
  double start_error = 0.0;
  bool wanted_states = false;
  bool out_of_time = false;
};

/// Collective: checks `model` at every device, and fills in the errors, the status and its cause. Throws
/// NumericalError on every rank if a check fails.
ParametricResult judge_family(ParametricModel model, const FamilyEvidence& evidence,
                              const FamilyMembers& members, const Band& band, const FitSettings& settings,
                              const Communicator& ranks);

}  // namespace phstudy
