#include "io/inputs/inputs.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include "io/files/text.hpp"
#include "io/inputs/device_file.hpp"
#include "io/inputs/file_formats.hpp"
#include "io/inputs/measurement.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

/// Runs `read`, and adds `place` to the errors that lack it.
template <typename Read>
auto naming_place(const std::string& place, const Read& read) {
  try {
    return read();
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", printable(place), error.what()));
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(fmt::format("{}: there is not enough memory to read it", printable(place)));
  }
}

/// The device `listing.entry` of `reader`, or without one the only device of `listing.file`. Sets the
/// listing's warnings and remark.
Device read_listed_device(const DeviceFileReader* reader, const InputOptions& options,
                          DeviceListing& listing) {
  Device device =
      reader != nullptr ? reader->read(listing.entry, &listing.warnings) : Device{listing.entry, {}, {}};
  const std::string place = listing.file.string() + (reader != nullptr ? ": /devices/" + listing.entry : "");
  std::vector<std::string> warnings;
  naming_place(place, [&] {
    if (reader == nullptr) {
      require_regular_file(listing.file);
      check_device_name(device.name);
      device.response = read_single_device(listing.file, options, warnings);
    }
    listing.remark = account_for_measurement(device.response, options, warnings);
  });
  for (const std::string& warning : warnings)
    listing.warnings.push_back(fmt::format("{}: {}", printable(place), warning));
  return device;
}

std::unique_ptr<DeviceFileReader> open_device_file(const std::filesystem::path& file) {
  return naming_place(file.string(), [&] {
    require_regular_file(file);
    return std::make_unique<DeviceFileReader>(file);
  });
}

/// `read` takes the listing and returns the device.
template <typename Read>
void visit_one(const std::filesystem::path& file, const std::string& entry, const DeviceVisitor& visit,
               const Read& read) {
  DeviceListing listing;
  listing.file = file;
  listing.entry = entry;
  listing.name = printable(entry);
  Device device;
  try {
    device = read(listing);
    listing.ports = device.response.ports();
    listing.samples = device.response.samples();
    listing.lowest_hz = device.response.hertz[0];
    listing.highest_hz = device.response.hertz[listing.samples - 1];
    listing.fingerprint = fingerprint(device.response);
    listing.parameters = std::move(device.parameters);
  } catch (const std::exception& error) {
    listing.error = printable(error.what());
  }
  const FrequencyResponse* samples = listing.error.empty() ? &device.response : nullptr;
  visit(std::move(listing), samples);
}

}  // namespace

std::string fingerprint(const FrequencyResponse& response) {
  std::vector<XXH128_hash_t> parts;
  const auto add = [&](const auto* data, Index count) {
    parts.push_back(XXH3_128bits(data, sizeof(*data) * static_cast<std::size_t>(count)));
  };
  add(name_of(response.parameter).data(), 1);
  add(response.hertz.data(), response.hertz.size());
  add(response.values.data(), response.values.size());
  add(response.z0.data(), response.z0.size());
  if (response.feedthrough) add(response.feedthrough->data(), response.feedthrough->size());
  const XXH128_hash_t hash = XXH3_128bits(parts.data(), parts.size() * sizeof(XXH128_hash_t));
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

void visit_devices(const std::filesystem::path& file, const InputOptions& options, std::size_t part,
                   std::size_t parts, const DeviceVisitor& visit) {
  const std::string stem = file.stem().string();
  if (!is_read_as_device_file(file)) {
    if (part == 0)
      visit_one(file, stem, visit,
                [&](auto& listing) { return read_listed_device(nullptr, options, listing); });
    return;
  }
  std::unique_ptr<DeviceFileReader> reader;
  std::vector<std::string> entries;
  try {
    reader = open_device_file(file);
    entries = reader->names();
    if (entries.empty()) throw std::runtime_error(file.string() + ": /devices holds no devices");
  } catch (const std::exception&) {
    if (part == 0) visit_one(file, stem, visit, [](auto&) -> Device { throw; });
    return;
  }
  for (std::size_t k = part; k < entries.size(); k += parts)
    visit_one(file, entries[k], visit,
              [&](auto& listing) { return read_listed_device(reader.get(), options, listing); });
}

std::vector<std::filesystem::path> device_files_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& item : std::filesystem::directory_iterator(folder)) {
    std::error_code dangling;
    if (item.path().filename().string().starts_with('.') || item.is_directory(dangling)) continue;
    if (is_input_of_folder(item.path())) files.push_back(item.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

DeviceLoader::DeviceLoader(InputOptions options) : options_(std::move(options)) {}
DeviceLoader::DeviceLoader(DeviceLoader&&) noexcept = default;
DeviceLoader& DeviceLoader::operator=(DeviceLoader&&) noexcept = default;
DeviceLoader::~DeviceLoader() = default;

Device DeviceLoader::load(const DeviceListing& listing) {
  if (!listing.error.empty()) throw std::runtime_error(listing.error);
  if (listing.file != open_path_) open_file_.reset();
  if (!open_file_ && is_read_as_device_file(listing.file)) {
    open_file_ = open_device_file(listing.file);
    open_path_ = listing.file;
  }
  DeviceListing already_shown = listing;
  Device device = read_listed_device(open_file_.get(), options_, already_shown);
  if (!listing.fingerprint.empty() && fingerprint(device.response) != listing.fingerprint) {
    throw std::runtime_error(
        fmt::format("{}: the device {} has changed since the start; run the command again",
                    printable(listing.file.string()), quote(listing.entry)));
  }
  device.name = listing.name;
  device.parameters = listing.parameters;
  return device;
}

}  // namespace phstudy
