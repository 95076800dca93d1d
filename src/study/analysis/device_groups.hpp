// Sorts a study's devices into groups that ought to be alike.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "study/analysis/case_notes.hpp"

namespace phstudy {

/// With fewer devices than this, nothing tells what is usual.
inline constexpr std::size_t least_judged_group = 6;

struct DeviceGroup {
  /// Ascending indices into the devices that were grouped. There are at least three.
  std::vector<std::size_t> members;
  /// "2-port S, 10 MHz to 6 GHz, part = A7".
  std::string description;
};

/// A group has one band, parameter, port count and reference impedance, about one span of frequencies, and
/// one value of each of `group_by`. Without those, it is split by each parameter that sorts most of its
/// devices into lots which are large enough to judge. Devices with no model are in no group.
std::vector<DeviceGroup> group_devices(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                                       const std::vector<std::string>& group_by);

/// "2.45 GHz".
std::string rounded_hertz_text(double hertz);

}  // namespace phstudy
