#include "study/analysis/device_groups.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/files/checksum.hpp"
#include "io/results/summary_columns.hpp"

namespace phstudy {
namespace {

constexpr std::size_t least_overlaid_group = 3;

/// The groups before any parameter is looked at.
std::vector<DeviceGroup> comparable_devices(const CaseNotes& notes, std::span<const DeviceInBand> devices) {
  struct SweepEnds {
    double low, high;
    std::size_t group;
  };
  std::map<std::uint64_t, std::vector<SweepEnds>> sweeps_by_kind;
  std::vector<DeviceGroup> groups;
  for (std::size_t k = 0; k < devices.size(); ++k) {
    if (!devices[k].has_model()) continue;
    const CaseNote note = notes.at(devices[k].best.row);
    const CaseSummary& x = note.summary;
    auto& sweeps = sweeps_by_kind[checksum_of(x.band, x.parameter, x.ports,
                                              x.parameter == Parameter::S ? note.z0 : Vector())];
    const auto found = std::ranges::find_if(sweeps, [&](const SweepEnds& sweep) {
      const double apart = std::abs(sweep.low - x.f_min_hz) + std::abs(sweep.high - x.f_max_hz);
      return apart <= 0.1 * (sweep.high - sweep.low);
    });
    const std::size_t group = found == sweeps.end() ? groups.size() : found->group;
    if (group == groups.size()) {
      sweeps.push_back({x.f_min_hz, x.f_max_hz, group});
      groups.push_back({{},
                        fmt::format("{}-port {}, {} to {}", x.ports, name_of(x.parameter),
                                    rounded_hertz_text(x.f_min_hz), rounded_hertz_text(x.f_max_hz))});
    }
    groups[group].members.push_back(k);
  }
  return groups;
}

class GroupSplitter {
 public:
  GroupSplitter(const CaseNotes& notes, std::span<const DeviceInBand> devices)
      : notes_(notes), devices_(devices) {}

  void split_by(const DeviceGroup& group, std::span<const std::string> names) {
    if (group.members.size() < least_overlaid_group) return;
    if (names.empty()) return finished_.push_back(group);
    for (const auto& lot : lots_of(group, values_in(group)[names.front()]))
      split_by(labelled(group, lot, names.front()), names.subspan(1));
  }

  /// By the parameter with the fewest lots, and on within each.
  void split_freely(const DeviceGroup& group) {
    if (group.members.size() < 2 * least_judged_group) return split_by(group, {});
    std::string chosen;
    Lots chosen_lots;
    for (auto& [name, values] : values_in(group)) {
      Lots lots = lots_of(group, std::move(values));
      std::erase_if(lots, [](const auto& lot) { return lot.size() < least_judged_group; });
      std::size_t covered = 0;
      for (const auto& lot : lots) covered += lot.size();
      // A few devices with a value of their own must stay in the group, since they may be the odd ones.
      if (lots.size() < 2 || 5 * covered < 4 * group.members.size()) continue;
      if (!chosen_lots.empty() && chosen_lots.size() <= lots.size()) continue;
      chosen = name;
      chosen_lots = std::move(lots);
    }
    if (chosen_lots.empty()) return split_by(group, {});

    DeviceGroup rest{{}, fmt::format("{}, other {}", group.description, chosen)};
    std::vector<std::size_t> placed;
    for (const auto& lot : chosen_lots) {
      placed.insert(placed.end(), lot.begin(), lot.end());
      split_freely(labelled(group, lot, chosen));
    }
    std::ranges::sort(placed);
    std::ranges::set_difference(group.members, placed, std::back_inserter(rest.members));
    split_by(rest, {});
  }

  std::vector<DeviceGroup> finished() && { return std::move(finished_); }

 private:
  using Lots = std::vector<std::vector<std::size_t>>;

  [[nodiscard]] DeviceParameters parameters_of(std::size_t member) const {
    return notes_.at(devices_[member].best.row).summary.parameters;
  }

  /// For each parameter, a checksum of each member's value; 0 where it has none.
  [[nodiscard]] std::map<std::string, std::vector<std::uint64_t>> values_in(const DeviceGroup& group) const {
    std::map<std::string, std::vector<std::uint64_t>> values;
    for (std::size_t k = 0; k < group.members.size(); ++k) {
      for (const auto& [name, value] : parameters_of(group.members[k])) {
        values[name].resize(group.members.size());
        values[name][k] = checksum_of(value);
      }
    }
    return values;
  }

  /// The members with each value, in the order of their first.
  static Lots lots_of(const DeviceGroup& group, std::vector<std::uint64_t> values) {
    values.resize(group.members.size());
    std::map<std::uint64_t, std::size_t> places;
    Lots lots;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::size_t place = places.try_emplace(values[k], lots.size()).first->second;
      lots.resize(places.size());
      lots[place].push_back(group.members[k]);
    }
    return lots;
  }

  [[nodiscard]] DeviceGroup labelled(const DeviceGroup& parent, const std::vector<std::size_t>& lot,
                                     const std::string& name) const {
    const DeviceParameters parameters = parameters_of(lot.front());
    const auto value = parameters.find(name);
    return {lot, value == parameters.end()
                     ? fmt::format("{}, no {}", parent.description, name)
                     : fmt::format("{}, {} = {}", parent.description, name, value_text(value->second))};
  }

  const CaseNotes& notes_;
  std::span<const DeviceInBand> devices_;
  std::vector<DeviceGroup> finished_;
};

}  // namespace

std::vector<DeviceGroup> group_devices(const CaseNotes& notes, std::span<const DeviceInBand> devices,
                                       const std::vector<std::string>& group_by) {
  GroupSplitter splitter(notes, devices);
  for (const DeviceGroup& group : comparable_devices(notes, devices))
    group_by.empty() ? splitter.split_freely(group) : splitter.split_by(group, group_by);
  return std::move(splitter).finished();
}

std::string rounded_hertz_text(double hertz) {
  constexpr std::array prefixes{"", "k", "M", "G", "T"};
  std::size_t power = 0;
  for (; hertz >= 999.95 && power + 1 < prefixes.size(); ++power) hertz /= 1000.0;
  return fmt::format("{:.4g} {}Hz", hertz, prefixes[power]);
}

}  // namespace phstudy
