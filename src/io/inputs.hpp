#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/input_options.hpp"
#include "model/device.hpp"

namespace phstudy {

class DeviceFileReader;

/// What is known of a device without keeping its samples.
struct DeviceListing {
  std::filesystem::path file;
  /// Its name within the file: the HDF5 group, or the stem of a Touchstone or CSV file.
  std::string entry;
  /// `entry` in printable UTF-8. complete_listings makes it unique.
  std::string name;
  /// Why the device cannot be used, with file and place. If set, the sizes and the fingerprint are unset.
  std::string error;
  Index ports = 0;
  Index samples = 0;
  double lowest_hz = not_a_number;
  double highest_hz = not_a_number;
  /// 32 hexadecimal digits that change exactly when the FrequencyResponse does, whatever else changes in the
  /// file. Name and parameters are not covered.
  std::string fingerprint;
  DeviceParameters parameters;
  /// To show to the user once; each names the file.
  std::vector<std::string> warnings;
};

/// Sees each usable device while it is in memory.
using DeviceVisitor = std::function<void(const DeviceListing&, const FrequencyResponse&)>;

/// The devices of an HDF5, Touchstone or CSV file, sorted by entry. Each is read, checked and dropped, so
/// memory is that of one device. Never throws for a bad file: one that is unusable as a whole gives a single
/// listing with the error, named by its stem.
/// Processes can share a large file: `part` of `parts` gets the devices number part, part + parts, ...
std::vector<DeviceListing> list_devices(const std::filesystem::path& file, const InputOptions& options,
                                        std::size_t part = 0, std::size_t parts = 1,
                                        const DeviceVisitor& visit = {});

/// The files in `folder` that are named as Touchstone, CSV or TSV, and its HDF5 device files, sorted. Hidden
/// files and subfolders are left out.
std::vector<std::filesystem::path> device_files_in(const std::filesystem::path& folder);

/// To be called once, on the listings of all inputs. Prefixes equal names with what tells their files apart,
/// and adds the parameters from `options`' pattern and table. The table itself is dropped if it was listed.
/// Returns warnings; throws std::runtime_error if the table is unusable.
std::vector<std::string> complete_listings(std::vector<DeviceListing>& listings, const InputOptions& options);

/// Reads the bytes of a Touchstone or CSV file; `extension` (".s2p") and else the content tells which. Throws
/// std::invalid_argument with the line and the cause.
FrequencyResponse read_text_device(std::string bytes, std::string_view extension, const InputOptions& options,
                                   std::vector<std::string>& warnings);

std::string fingerprint(const FrequencyResponse& response);

/// Loads single devices, and keeps the last HDF5 file open for the next.
class DeviceLoader {
 public:
  explicit DeviceLoader(InputOptions options);
  DeviceLoader(DeviceLoader&&) noexcept;
  DeviceLoader& operator=(DeviceLoader&&) noexcept;
  ~DeviceLoader();

  /// A valid response, with the listing's name and parameters. Needs `file` and `entry`. Throws
  /// std::runtime_error with the listing's `error`, with what is wrong with the file now, or if the listing
  /// has a fingerprint and the device no longer matches it.
  Device load(const DeviceListing& listing);

 private:
  InputOptions options_;
  std::filesystem::path open_path_;
  std::unique_ptr<DeviceFileReader> open_file_;
};

}  // namespace phstudy
