// Reads and writes HDF5 device files.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/files/atomic_file.hpp"
#include "io/hdf5/hdf5.hpp"
#include "model/device.hpp"

namespace phstudy {

/// Reads /devices/<name> of an HDF5 device file (docs/inputs.md). Errors are std::runtime_error, and name the
/// file, the object and the cause.
class DeviceFileReader {
 public:
  explicit DeviceFileReader(const std::filesystem::path& path);

  /// Sorted.
  [[nodiscard]] std::vector<std::string> names() const;
  /// A valid device, its samples sorted. What was repaired or left out is added to `warnings`.
  [[nodiscard]] Device read(const std::string& name, std::vector<std::string>* warnings = nullptr) const;

 private:
  std::filesystem::path path_;
  hdf5::File file_;
  hdf5::Group devices_;
};

/// Writes a device file, which replaces what is at `path` on commit() and not before.
class DeviceFileWriter {
 public:
  explicit DeviceFileWriter(const std::filesystem::path& path);

  /// Throws if the device is not valid, or its name is unusable or taken.
  void add(Device device);
  /// Notes in the root attribute `command` which command wrote the file, so that it may replace it later.
  void mark(std::string_view command);
  void commit();

 private:
  AtomicFile place_;
  hdf5::File file_;
  hdf5::Group devices_;
};

/// Whether `path` is a device file with this mark.
bool is_marked_device_file(const std::filesystem::path& path, std::string_view command);

/// Whether `path` is an HDF5 file that holds /devices and nothing else.
bool is_device_file(const std::filesystem::path& path);

}  // namespace phstudy
