// From the model of one device to the model of all: devices join from the centre outwards, and the order and
// the degree grow while that pays on the devices that are left out.
#pragma once

#include "identify/parametric/family_descent.hpp"
#include "identify/parametric/parameter_space.hpp"

namespace phstudy {

struct FamilySearchSettings {
  /// The error that is good enough.
  double goal = 0.0;
  Index most_order = 0;
  std::optional<int> degree;
  int most_degree = 0;
  std::uint64_t seed = 1;
  /// Called often, on every rank, with the order and the error so far. Once true, the search ends early.
  std::function<bool(Index, double)> should_end;
};

struct FoundFamily {
  ScaledFamily family;
  /// As it was before the devices that were left out joined.
  ScaledFamily before_left_out;
  /// Whether more states would have helped.
  bool wanted_states = false;
};

/// Collective. `guide` is the same devices with loaded ports and plain weights, whose valleys are the widest.
/// May change which axes of `space` are logarithmic.
FoundFamily search_family(const ScaledFamily& start, FamilyData data, FamilyData guide, ParameterSpace& space,
                          const DeviceRoles& roles, const Grid& grid, const FamilySearchSettings& settings);

}  // namespace phstudy
