#include "io/inputs/inputs.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/csv.hpp"
#include "io/inputs/device_file.hpp"
#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"

namespace phstudy {
namespace {

bool is_named_hdf5(std::string_view extension) {
  return extension == ".h5" || extension == ".hdf5" || extension == ".hdf";
}

bool is_named_touchstone(std::string_view extension) {
  return ports_in_extension(extension) || extension == ".ts" || extension == ".snp";
}

/// A file that is named as HDF5 is opened as such, so that a damaged one gets the right message.
bool is_read_as_hdf5(const std::filesystem::path& file) {
  return is_named_hdf5(lowercase(file.extension().string())) || hdf5::is_hdf5(file);
}

/// Such as results. A damaged file does not count, so that it is reported.
bool holds_other_data(const std::filesystem::path& file) {
  try {
    return !hdf5::File::open(file).has("devices");
  } catch (const hdf5::Error&) {
    return false;
  }
}

/// Runs `read`, and adds the file's name to the errors that lack it.
template <typename Read>
auto naming_file(const std::filesystem::path& file, const Read& read) {
  try {
    require_regular_file(file);
    return read();
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", printable(file.string()), error.what()));
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(
        fmt::format("{}: there is not enough memory to read it", printable(file.string())));
  }
}

Device read_text_file(const std::filesystem::path& file, const InputOptions& options,
                      std::vector<std::string>& warnings) {
  return naming_file(file, [&] {
    Device device{file.stem().string(), {}, {}};
    check_device_name(device.name);
    std::vector<std::string> remarks;
    device.response = read_text_device(read_bytes(file, limits::text_file_bytes), file.extension().string(),
                                       options, remarks);
    for (const std::string& remark : remarks)
      warnings.push_back(fmt::format("{}: {}", printable(file.string()), remark));
    return device;
  });
}

std::unique_ptr<DeviceFileReader> open_device_file(const std::filesystem::path& file) {
  return naming_file(file, [&] { return std::make_unique<DeviceFileReader>(file); });
}

/// `read` takes the list of warnings and returns the device.
template <typename Read>
void visit_one(const std::filesystem::path& file, const std::string& entry, const DeviceVisitor& visit,
               const Read& read) {
  DeviceListing listing;
  listing.file = file;
  listing.entry = entry;
  listing.name = printable(entry);
  Device device;
  try {
    device = read(listing.warnings);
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

FrequencyResponse read_text_device(std::string bytes, std::string_view extension, const InputOptions& options,
                                   std::vector<std::string>& warnings) {
  std::string text = decode_text(std::move(bytes));
  simplify_typography(text);
  if (trimmed(text).empty()) throw std::invalid_argument("the file is empty");
  const std::string lower = lowercase(extension);
  if (is_named_touchstone(lower) || (lower != ".csv" && starts_like_touchstone(text))) {
    return read_touchstone(text, ports_in_extension(lower), options, warnings);
  }
  return read_csv(text, options, warnings);
}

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
  if (!is_read_as_hdf5(file)) {
    if (part == 0)
      visit_one(file, stem, visit, [&](auto& warnings) { return read_text_file(file, options, warnings); });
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
    visit_one(file, entries[k], visit, [&](auto& warnings) { return reader->read(entries[k], &warnings); });
}

std::vector<std::filesystem::path> device_files_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& item : std::filesystem::directory_iterator(folder)) {
    const std::string extension = lowercase(item.path().extension().string());
    std::error_code dangling;
    if (item.path().filename().string().starts_with('.') || item.is_directory(dangling)) continue;
    if (is_named_touchstone(extension) || extension == ".csv" || extension == ".tsv" ||
        (is_named_hdf5(extension) && !holds_other_data(item.path()))) {
      files.push_back(item.path());
    }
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
  if (!open_file_ && is_read_as_hdf5(listing.file)) {
    open_file_ = open_device_file(listing.file);
    open_path_ = listing.file;
  }
  std::vector<std::string> already_listed;
  Device device =
      open_file_ ? open_file_->read(listing.entry) : read_text_file(listing.file, options_, already_listed);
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
