#include "study/plan/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/files/checksum.hpp"
#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/hdf5/hdf5.hpp"
#include "study/plan/numerics_digest.hpp"

namespace phstudy {
namespace {

bool selects(const DevicePatterns& patterns, const DeviceCatalog& devices, std::size_t index) {
  if (patterns.empty()) return true;
  const DeviceListing device = devices.at(index).listing;
  return matches_any(patterns, device.name) || matches_any(patterns, device.entry);
}

void check_band_devices(const StudyBand& band, const DeviceCatalog& devices) {
  for (const std::string& pattern : band.devices) {
    std::size_t index = 0;
    while (index < devices.size() && !selects({pattern}, devices, index)) ++index;
    if (index < devices.size()) continue;
    std::vector<std::string> names;
    for (std::size_t k = 0; k < std::min<std::size_t>(devices.size(), 12); ++k)
      names.push_back(devices.at(k).listing.name);
    throw std::runtime_error(fmt::format("{}: devices: none matches {}; the choices include {}", band.place,
                                         quote(pattern), fmt::join(names, ", ")));
  }
}

}  // namespace

Plan::Plan(const Study& study, InputScan scan, Shard shard)
    : study_(study), devices_(std::move(scan.devices)) {
  const std::string place = study.file.empty() ? "" : study.file.string() + ": ";
  if (devices_.size() == 0 && !scan.partial) throw std::runtime_error(place + "the inputs hold no device");
  double count = 0.0;
  std::vector<std::vector<bool>> in_band;
  for (const StudyBand& band : study.bands) {
    if (!scan.partial) check_band_devices(band, devices_);
    auto& selected = in_band.emplace_back(devices_.size());
    for (std::size_t k = 0; k < selected.size(); ++k) selected[k] = selects(band.devices, devices_, k);
    count += band.fit.size() * static_cast<double>(std::count(selected.begin(), selected.end(), true));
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
      checksums.push_back(checksum_of(std::string(PHSTUDY_VERSION), std::string(numerics_digest),
                                      band.band.from_hz, band.band.to_hz,
                                      settings_checksum(variants.back().settings)));
    }
  }
  std::size_t number = 0;
  for (std::uint32_t device = 0; device < devices_.size(); ++device) {
    for (std::uint32_t band = 0; band < study.bands.size(); ++band) {
      if (!in_band[band][device]) continue;
      for (std::uint32_t variant = 0; variant < variants_[band].size(); ++variant) {
        if (scan.partial || number++ % shard.count == shard.index) cases_.push_back({device, band, variant});
      }
    }
  }
}

const Variant& Plan::variant(std::size_t index) const { return variants_[at(index).band][at(index).variant]; }

Fingerprint Plan::fingerprint(std::size_t index) const {
  return {settings_checksums_[at(index).band][at(index).variant], outline(index).data_checksum};
}

std::uint64_t Plan::crash_key(std::size_t index) const {
  return checksum_of(fingerprint(index), outline(index).entry_checksum) | 1U;
}

void Plan::label(std::size_t index, DeviceListing listing, CaseSummary& summary) const {
  summary.device = std::move(listing.name);
  summary.band = study_.bands[at(index).band].band.name;
  summary.id = fmt::format("{}@{}{}", hdf5::escape_name(summary.device), summary.band, variant(index).label);
  summary.parameters = std::move(listing.parameters);
  summary.swept = variant(index).swept;
}

Index Plan::likely_samples(std::size_t index) const {
  const DeviceCatalog::Outline& sweep = outline(index);
  const Band& band = study_.bands[at(index).band].band;
  if (sweep.samples == 0) return 0;
  const double low = std::max(band.from_hz, sweep.lowest_hz), high = std::min(band.to_hz, sweep.highest_hz);
  if (low > high * (1.0 + 1e-9)) return 0;
  if (low == sweep.lowest_hz && high == sweep.highest_hz) return sweep.samples;
  // The sweep may be linear or logarithmic; the larger share is the safer guess.
  double share = (high - low) / (sweep.highest_hz - sweep.lowest_hz);
  if (sweep.lowest_hz > 0.0) {
    share = std::max(share, std::log(high / low) / std::log(sweep.highest_hz / sweep.lowest_hz));
  }
  return share > 0.0 ? static_cast<Index>(std::ceil(share * static_cast<double>(sweep.samples))) : 1;
}

CostEstimate Plan::cost(std::size_t index) const {
  const Index samples = likely_samples(index);
  if (samples == 0) return {.seconds = 1e-4};
  const DeviceCatalog::Outline& sweep = outline(index);
  const double share = static_cast<double>(samples) / sweep.samples;
  return estimate_cost(sweep.ports, samples, {share * sweep.order.coarse, share * sweep.order.fine},
                       variant(index).settings);
}

Fingerprint cut_short_fingerprint(Fingerprint plain) {
  return {checksum_of(plain.settings, std::string("cut short")), plain.data};
}

Fingerprint passing_failure_fingerprint(Fingerprint plain) {
  return {checksum_of(plain.settings), plain.data};
}

}  // namespace phstudy
