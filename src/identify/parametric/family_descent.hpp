// Levenberg-Marquardt on all coefficients of a family at once, with the devices' terms summed over the ranks.
#pragma once

#include <functional>

#include "identify/parametric/device_term.hpp"
#include "identify/parametric/scaled_family.hpp"
#include "linalg/grid.hpp"

namespace phstudy {

/// The devices of a fit. Every rank knows where each lies, and one rank has its samples.
struct FamilyData {
  /// A column a device, scaled to [-1, 1].
  Matrix points;
  /// Without samples where another rank has them.
  std::vector<DeviceTarget> targets;

  [[nodiscard]] bool holds(Index device) const { return targets[device].omega.size() > 0; }
};

/// Collective: the error of each of `devices`.
Vector device_errors(const ScaledFamily& family, const FamilyData& data, const Indices& devices,
                     const Communicator& ranks);

struct DescentLimits {
  /// It ends once the RMS of the devices' errors is this small,
  double goal = 0.0;
  /// or three steps have together lowered it by less than this share,
  double least_gain = 0.05;
  /// or after this many steps.
  int most_steps = 50;
  /// The error that no model can avoid. Against it, a smooth model is worth a little misfit.
  double noise = 0.0;
  /// Called before each step, on every rank, with the error so far. True ends the descent.
  std::function<bool(double)> should_end;
};

/// Collective: fits `family` to `devices`, and returns the RMS of their errors.
double descend(ScaledFamily& family, const FamilyData& data, const Indices& devices, const Grid& grid,
               const DescentLimits& limits, std::uint64_t seed);

}  // namespace phstudy
