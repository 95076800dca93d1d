// The devices of a fit over parameters, checked and numbered alike on all ranks, and their samples as it sees
// them.
#pragma once

#include "identify/fit_settings.hpp"
#include "identify/parametric/family_descent.hpp"
#include "model/band.hpp"
#include "model/device.hpp"

namespace phstudy {

/// Sorted by name.
struct FamilyMembers {
  std::vector<std::string> names;
  /// A column a device, in the parameters' own units.
  Matrix points;
  /// Null where another rank holds the device.
  std::vector<const FrequencyResponse*> responses;
  /// Of the first device. All are compared in these terms.
  Parameter parameter = Parameter::S;
  Vector z0;
  double f_min_hz = 0.0, f_max_hz = 0.0;
};

/// Collective, with each rank's own `devices`, which must outlive the result. Throws std::invalid_argument on
/// every rank, naming the device and the cause, unless they can share a model.
FamilyMembers enrol_members(const std::vector<Device>& devices, const std::vector<std::string>& over,
                            const Band& band, const Communicator& ranks);

/// The samples in `band` as `parameter`, with S at `z0`.
FrequencyResponse samples_as(const FrequencyResponse& response, const Band& band, Parameter parameter,
                             const Vector& z0);

/// The square of each value's weight in the error, a row a sample. `settings.weighting` is not automatic.
Matrix squared_error_weights(const FrequencyResponse& samples, const FitSettings& settings);

/// `samples` is S at `units.ohms`, or else `units.form`.
DeviceTarget device_target(const FrequencyResponse& samples, const FamilyUnits& units,
                           const FitSettings& settings);

}  // namespace phstudy
