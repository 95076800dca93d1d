#include "study/plan/device_catalog.hpp"

#include "io/files/checksum.hpp"

namespace phstudy {

void DeviceCatalog::add(const ScannedDevice& device) {
  const DeviceListing& x = device.listing;
  outlines_.push_back({checksum_of(x.fingerprint, x.error), checksum_of(x.entry), x.lowest_hz, x.highest_hz,
                       device.order, static_cast<std::int32_t>(x.ports),
                       x.error.empty() ? static_cast<std::int32_t>(x.samples) : 0, scratch_.put(device)});
}

}  // namespace phstudy
