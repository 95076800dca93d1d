// Models over device parameters as a results file holds them, under /parametric (docs/parametric.md).
#pragma once

#include <filesystem>
#include <span>

#include "identify/parametric/parametric_result.hpp"
#include "io/hdf5/hdf5.hpp"

namespace phstudy {

/// The model of one band and one group of devices.
struct ParametricRecord {
  /// The band, then ,name=value for each parameter that the devices are grouped by.
  std::string id;
  std::string band;
  /// name=value,name=value; empty if the devices are not grouped.
  std::string group;
  ParametricResult result;
  /// Wall time of the fit, and the ranks that shared it.
  double seconds = 0.0;
  Index ranks = 1;
  /// Of the devices and settings. A later run reuses the record only if it still agrees.
  std::uint64_t fingerprint = 0;
};

/// Adds the group "parametric" to `file`, unless there are no records.
void write_parametric_records(const hdf5::Group& file, std::span<const ParametricRecord> records);

/// Sorted by id. Empty if there is no HDF5 file at `path` yet, or it has none.
std::vector<ParametricRecord> read_parametric_records(const std::filesystem::path& path);

/// The record of that id, or the only one if `id` is empty. It has a model. Throws std::runtime_error with
/// the cause or the choices otherwise.
ParametricRecord read_parametric_model(const std::filesystem::path& path, std::string_view id);

/// One line for a terminal: the status, size and errors, or the cause of failure.
std::string describe(const ParametricRecord& record);

}  // namespace phstudy
