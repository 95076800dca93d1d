// Finds the samples that a case was fitted to, in the study's inputs.
#pragma once

#include <map>
#include <optional>

#include "io/inputs/inputs.hpp"
#include "io/results/case_record.hpp"

namespace phstudy {

class InputSamples {
 public:
  /// Looks where the inputs were, and where they would be had they been moved along with `results`.
  InputSamples(const StudyInfo& info, const std::filesystem::path& results);

  /// Nothing if the device's file is gone, or holds other samples now.
  std::optional<FrequencyResponse> find(const CaseSummary& summary);

 private:
  struct File {
    std::filesystem::path path;
    bool is_hdf5 = false;
    bool listed = false;
  };
  struct Place {
    std::size_t file = 0;
    std::string entry;
  };

  std::optional<FrequencyResponse> load(const Place& place, std::uint64_t checksum);

  InputOptions options_;
  std::optional<DeviceLoader> loader_;
  std::vector<File> files_;
  /// Of the devices in the listed files, by Fingerprint::data.
  std::map<std::uint64_t, Place> places_;
};

}  // namespace phstudy
