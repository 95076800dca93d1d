// Finds, lists and loads the devices of input files, whatever their format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/inputs/input_options.hpp"
#include "model/device.hpp"

namespace phstudy {

class DeviceFileReader;

/// What is known of a device without keeping its samples.
struct DeviceListing {
  std::filesystem::path file;
  /// Its name within the file: the HDF5 group, or the stem of a file that holds one device.
  std::string entry;
  /// `entry` in printable UTF-8. complete_labels makes it unique.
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
  /// A flaw of the data that bears on every model of it, for the message of each case. Mostly empty.
  std::string remark;
};

/// Gets each listing and, if the device is usable, its samples.
using DeviceVisitor = std::function<void(DeviceListing&&, const FrequencyResponse*)>;

/// Visits the devices of a file, sorted by entry. Each is read, checked and dropped,
/// so memory is that of one device. Never throws for a bad file: one that is unusable as a whole gives a
/// single listing with the error, named by its stem.
/// Processes can share a large file: `part` of `parts` gets the devices number part, part + parts, ...
void visit_devices(const std::filesystem::path& file, const InputOptions& options, std::size_t part,
                   std::size_t parts, const DeviceVisitor& visit);

/// The files in `folder` that stand for devices (docs/inputs.md), sorted. Hidden files and subfolders are
/// left out.
std::vector<std::filesystem::path> device_files_in(const std::filesystem::path& folder);

/// The part of a listing that is decided for all inputs together.
struct DeviceLabel {
  const std::filesystem::path* file = nullptr;
  std::string entry, name;
  /// Those from the pattern and the table, which replace the device's own of the same name.
  DeviceParameters parameters;
  /// For the caller to find the listing by.
  std::uint64_t origin = 0;
  bool unusable = false;

  DeviceLabel(const DeviceListing& listing, const std::filesystem::path& its_file, std::uint64_t its_origin)
      : file(&its_file),
        entry(listing.entry),
        name(listing.name),
        origin(its_origin),
        unusable(!listing.error.empty()) {}
  void apply_to(DeviceListing& listing) const;
};

/// To be called once, on the labels of all inputs. Prefixes equal names with what tells their files apart,
/// and adds the parameters from `options`' pattern and table. The table itself is dropped if it was listed.
/// Returns warnings; throws std::runtime_error if the table is unusable.
std::vector<std::string> complete_labels(std::vector<DeviceLabel>& devices, const InputOptions& options);

/// The same for listings that are all in memory.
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
