// The cases of a study, with their names, fingerprints and estimated costs.
#pragma once

#include <cstdint>
#include <vector>

#include "identify/cost_estimate.hpp"
#include "io/results/case_record.hpp"
#include "study/plan/input_scan.hpp"

namespace phstudy {

/// Every case of a study, or of one shard: devices × bands × combinations of settings, in that order. A case
/// is three numbers, and all else about it is worked out when asked for.
class Plan {
 public:
  struct Case {
    std::uint32_t device, band, variant;
  };

  /// Throws if a band selects no device, or there are no cases or too many. `study` must outlive the plan.
  Plan(const Study& study, InputScan scan, Shard shard = {});

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] std::size_t size() const { return cases_.size(); }
  [[nodiscard]] std::size_t device_count() const { return devices_.size(); }
  [[nodiscard]] const Case& at(std::size_t index) const { return cases_[index]; }
  /// Read from the catalog, which is slower than anything else here.
  [[nodiscard]] ScannedDevice device(std::size_t index) const { return devices_.at(at(index).device); }

  [[nodiscard]] Fingerprint fingerprint(std::size_t index) const;
  /// What crashes are counted under.
  [[nodiscard]] std::uint64_t crash_key(std::size_t index) const;
  /// Sets id, device, band, parameters and swept settings, none of which the fingerprint covers.
  void label(std::size_t index, CaseSummary& summary) const { label(index, device(index).listing, summary); }
  /// The same for a caller that has read the case's device already.
  void label(std::size_t index, DeviceListing listing, CaseSummary& summary) const;
  /// The samples in the band, guessed from the device's range; 0 only if there are surely none.
  [[nodiscard]] Index likely_samples(std::size_t index) const;
  [[nodiscard]] CostEstimate cost(std::size_t index) const;

 private:
  [[nodiscard]] const Variant& variant(std::size_t index) const;
  [[nodiscard]] const DeviceCatalog::Outline& outline(std::size_t index) const {
    return devices_.outline(at(index).device);
  }

  const Study& study_;
  DeviceCatalog devices_;
  /// By band, then by combination.
  std::vector<std::vector<Variant>> variants_;
  std::vector<std::vector<std::uint64_t>> settings_checksums_;
  std::vector<Case> cases_;
};

// An outcome that a later run may improve on is stored under a fingerprint of its own.

/// Holds for runs whose time limit is no longer than the one that the case met.
Fingerprint cut_short_fingerprint(Fingerprint plain);
/// Holds for one run: memory ran out, or the device's file changed.
Fingerprint passing_failure_fingerprint(Fingerprint plain);

}  // namespace phstudy
