// The list of a study's devices, most of it kept out of memory.
#pragma once

#include <cstdint>
#include <vector>

#include "identify/order_forecast.hpp"
#include "io/files/scratch_records.hpp"
#include "io/inputs/inputs.hpp"
#include "study/plan/sample_cache.hpp"

namespace phstudy {

/// A device as the scan found it.
struct ScannedDevice {
  DeviceListing listing;
  CachePlace cached;
  /// The states that its whole sweep is likely to need.
  OrderForecast order = {};
};

template <typename Codec>
void transfer(Codec& codec, ScannedDevice& device) {
  DeviceListing& x = device.listing;
  codec(x.file, x.entry, x.name, x.error, x.ports, x.samples, x.lowest_hz, x.highest_hz, x.fingerprint,
        x.parameters, x.warnings, x.remark, device.cached, device.order.coarse, device.order.fine);
}

/// The devices of a study, in the order of the inputs. Only what planning needs of each is in memory.
class DeviceCatalog {
 public:
  struct Outline {
    /// Of the samples, or of why they cannot be read.
    std::uint64_t data_checksum = 0;
    std::uint64_t entry_checksum = 0;
    double lowest_hz = 0.0;
    double highest_hz = 0.0;
    OrderForecast order;
    std::int32_t ports = 0;
    /// 0 if the device is unusable.
    std::int32_t samples = 0;
    ScratchRecords::Place place = 0;
  };

  void reserve(std::size_t count) { outlines_.reserve(count); }
  void add(const ScannedDevice& device);

  [[nodiscard]] std::size_t size() const { return outlines_.size(); }
  [[nodiscard]] const Outline& outline(std::size_t index) const { return outlines_[index]; }
  [[nodiscard]] ScannedDevice at(std::size_t index) const {
    return scratch_.get<ScannedDevice>(outlines_[index].place);
  }

 private:
  std::vector<Outline> outlines_;
  ScratchRecords scratch_;
};

}  // namespace phstudy
