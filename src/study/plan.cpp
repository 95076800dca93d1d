#include "study/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/checksum.hpp"
#include "io/hdf5.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace phstudy {
namespace {

bool band_applies(const StudyBand& band, const DeviceListing& device) {
  return matches_any(band.devices, device.name) || matches_any(band.devices, device.entry);
}

void check_band_devices(const StudyBand& band, const std::vector<DeviceListing>& devices) {
  for (const std::string& pattern : band.devices) {
    const DevicePatterns alone{pattern};
    const auto selected = [&](const DeviceListing& d) {
      return matches_any(alone, d.name) || matches_any(alone, d.entry);
    };
    if (std::ranges::any_of(devices, selected)) continue;
    std::vector<std::string_view> names;
    for (std::size_t k = 0; k < std::min<std::size_t>(devices.size(), 12); ++k)
      names.emplace_back(devices[k].name);
    throw std::runtime_error(fmt::format("{}: devices: none matches {}; the choices include {}", band.place,
                                         quote(pattern), fmt::join(names, ", ")));
  }
}

}  // namespace

Plan::Plan(const Study& study, Survey survey, Shard shard)
    : study_(study), spooled_(std::move(survey.spooled)) {
  const std::vector<DeviceListing>& devices = survey.devices;
  const std::string place = study.file.empty() ? "" : study.file.string() + ": ";
  if (devices.empty() && !survey.partial) throw std::runtime_error(place + "the inputs hold no device");
  devices_.reserve(devices.size());
  for (const DeviceListing& device : devices) {
    if (files_.empty() || files_.back() != device.file.native()) files_.push_back(device.file.native());
    file_of_device_.push_back(files_.size() - 1);
    devices_.emplace_back(encode(device)).shrink_to_fit();
  }
  double count = 0.0;
  for (const StudyBand& band : study.bands) {
    if (!survey.partial) check_band_devices(band, devices);
    const auto applies = [&](const DeviceListing& device) { return band_applies(band, device); };
    count += band.fit.size() * static_cast<double>(std::ranges::count_if(devices, applies));
  }
  if (count > static_cast<double>(limits::cases)) {
    throw std::runtime_error(
        fmt::format("{}{} cases are above the limit of {}", place, count, limits::cases));
  }

  for (const StudyBand& band : study.bands) {
    auto& variants = variants_.emplace_back();
    auto& checksums = settings_checksums_.emplace_back();
    for (std::size_t k = 0; k < static_cast<std::size_t>(band.fit.size()); ++k) {
      variants.push_back(band.fit.at(k));
      checksums.push_back(checksum_of(std::string(PHSTUDY_VERSION), band.band.from_hz, band.band.to_hz,
                                      settings_checksum(variants.back().settings)));
    }
  }
  std::size_t number = 0;
  for (std::uint32_t device = 0; device < devices.size(); ++device) {
    for (std::uint32_t band = 0; band < study.bands.size(); ++band) {
      if (!band_applies(study.bands[band], devices[device])) continue;
      for (std::uint32_t variant = 0; variant < variants_[band].size(); ++variant) {
        if (survey.partial || number++ % shard.count == shard.index)
          cases_.push_back({device, band, variant});
      }
    }
  }
}

DeviceListing Plan::device(std::size_t index) const {
  return decode<DeviceListing>(devices_[at(index).device]);
}

const Variant& Plan::variant(std::size_t index) const { return variants_[at(index).band][at(index).variant]; }

Fingerprint Plan::fingerprint(std::size_t index) const {
  const DeviceListing listing = device(index);
  return {settings_checksums_[at(index).band][at(index).variant],
          checksum_of(listing.fingerprint, listing.error)};
}

std::uint64_t Plan::crash_key(std::size_t index) const {
  return checksum_of(fingerprint(index), device(index).entry) | 1U;
}

void Plan::label(std::size_t index, CaseSummary& summary) const {
  DeviceListing listing = device(index);
  summary.device = std::move(listing.name);
  summary.band = study_.bands[at(index).band].band.name;
  summary.id = fmt::format("{}@{}{}", hdf5::escape_name(summary.device), summary.band, variant(index).label);
  summary.parameters = std::move(listing.parameters);
  summary.swept = variant(index).swept;
}

Index Plan::likely_samples(std::size_t index) const {
  const DeviceListing listing = device(index);
  const Band& band = study_.bands[at(index).band].band;
  if (!listing.error.empty()) return 0;
  const double low = std::max(band.from_hz, listing.lowest_hz),
               high = std::min(band.to_hz, listing.highest_hz);
  if (low > high * (1.0 + 1e-9)) return 0;
  if (low == listing.lowest_hz && high == listing.highest_hz) return listing.samples;
  // The sweep may be linear or logarithmic; the larger share is the safer guess.
  double share = (high - low) / (listing.highest_hz - listing.lowest_hz);
  if (listing.lowest_hz > 0.0) {
    share = std::max(share, std::log(high / low) / std::log(listing.highest_hz / listing.lowest_hz));
  }
  return share > 0.0 ? static_cast<Index>(std::ceil(share * static_cast<double>(listing.samples))) : 1;
}

CostEstimate Plan::cost(std::size_t index) const {
  const Index samples = likely_samples(index);
  if (samples == 0) return {.seconds = 1e-4};
  return estimate_cost(device(index).ports, samples, variant(index).settings);
}

Fingerprint timed_out_fingerprint(Fingerprint plain, double time_limit) {
  return {checksum_of(plain.settings, time_limit), plain.data};
}

Fingerprint passing_failure_fingerprint(Fingerprint plain) {
  return {checksum_of(plain.settings), plain.data};
}

}  // namespace phstudy
