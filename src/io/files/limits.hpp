// The largest input that is accepted.
#pragma once

#include <cstddef>
#include <cstdint>

#include "linalg/types.hpp"

/// Each limit is checked before memory is set aside; docs/limits.md lists them.
namespace phstudy::limits {

inline constexpr Index ports = 1024;
inline constexpr Index samples = 10'000'000;
/// samples × ports² of one device: what fills three quarters of this machine's memory, and at least 2 GiB.
Index values();
inline constexpr Index order = 20'000;
inline constexpr std::size_t devices_per_file = 10'000'000;
inline constexpr std::size_t cases = 10'000'000;
inline constexpr std::size_t name_bytes = 255;
inline constexpr std::size_t parameters_per_device = 1000;

/// Text that is held in memory whole: a table, or a Touchstone file in UTF-16.
inline constexpr std::uintmax_t text_file_bytes = std::uintmax_t{4} << 30;
inline constexpr std::size_t csv_columns = 2 * 256 * 256 + 1;

/// The numbers in one HDF5 dataset, unless values() is more. The matrices of the largest model fit.
inline constexpr Index dataset_elements = order * order;
/// One string in an HDF5 file.
inline constexpr std::size_t string_bytes = std::size_t{16} << 20;

inline constexpr std::uintmax_t study_file_bytes = std::uintmax_t{4} << 20;
inline constexpr int yaml_depth = 32;
inline constexpr std::size_t yaml_aliases = 1000;
/// With every alias expanded.
inline constexpr std::size_t yaml_nodes = 1'000'000;

}  // namespace phstudy::limits
