#include "report/input_samples.hpp"

#include <set>

#include "io/files/checksum.hpp"
#include "io/files/text.hpp"
#include "io/hdf5/hdf5.hpp"
#include "study/config/input_files.hpp"
#include "study/config/study_file.hpp"

namespace phstudy {
namespace {

/// As a plan has it for a usable device.
std::uint64_t samples_checksum(const std::string& fingerprint) {
  return checksum_of(fingerprint, std::string());
}

std::set<std::filesystem::path> files_still_there(Study study, const std::filesystem::path& results) {
  const auto old_folder = study.output.parent_path();
  study.output = std::filesystem::absolute(results);
  std::set<std::filesystem::path> files;
  if (!study.generate.empty()) files.insert(generated_devices_path(study));
  for (const StudyInput& input : std::vector(study.inputs)) {
    const std::filesystem::path was = input.pattern;
    const auto moved = (study.output.parent_path() / was.lexically_relative(old_folder)).lexically_normal();
    for (const auto& pattern : std::set{was, moved}) {
      study.inputs = {{pattern.string(), {}, {}}};
      try {
        for (const InputFile& file : find_input_files(study)) files.insert(file.path);
      } catch (const std::exception&) {
        // Nothing is there; the other inputs may be.
      }
    }
  }
  return files;
}

}  // namespace

InputSamples::InputSamples(const StudyInfo& info, const std::filesystem::path& results) {
  try {
    const Study study = parse_study(info.resolved_yaml, results.string() + ".yaml");
    options_ = study.input_options;
    loader_.emplace(options_);
    for (const auto& path : files_still_there(study, results)) files_.push_back({path, hdf5::is_hdf5(path)});
  } catch (const std::exception&) {
    // Results that no study file made have no inputs.
  }
}

std::optional<FrequencyResponse> InputSamples::load(const Place& place, std::uint64_t checksum) {
  DeviceListing listing;
  listing.file = files_[place.file].path;
  listing.entry = place.entry;
  try {
    FrequencyResponse response = loader_->load(listing).response;
    if (samples_checksum(fingerprint(response)) == checksum) return response;
  } catch (const std::exception&) {
    // The page says that it lacks the input.
  }
  return std::nullopt;
}

std::optional<FrequencyResponse> InputSamples::find(const CaseSummary& summary) {
  constexpr std::size_t few_files = 8;
  const std::uint64_t checksum = summary.fingerprint.data;
  // Listing a file reads all its devices, so a device file is first asked for the name.
  for (std::size_t file = 0; file < files_.size() && files_.size() <= few_files; ++file) {
    if (!files_[file].is_hdf5 || files_[file].listed) continue;
    if (auto response = load({file, summary.device}, checksum)) return response;
  }
  for (std::size_t index = 0; index < files_.size() && !places_.contains(checksum); ++index) {
    File& file = files_[index];
    const bool may_hold =
        file.is_hdf5 || summary.device.find(printable(file.path.stem().string())) != std::string::npos;
    if (file.listed || !may_hold) continue;
    file.listed = true;
    visit_devices(file.path, options_, 0, 1, [&](DeviceListing&& listing, const FrequencyResponse*) {
      places_.try_emplace(samples_checksum(listing.fingerprint), Place{index, listing.entry});
    });
  }
  const auto place = places_.find(checksum);
  return place == places_.end() ? std::nullopt : load(place->second, checksum);
}

}  // namespace phstudy
