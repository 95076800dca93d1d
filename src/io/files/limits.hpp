#pragma once

#include <cstddef>
#include <cstdint>

#include "linalg/types.hpp"

/// The largest input that is accepted. Each is checked before memory is set aside; docs/limits.md lists them.
namespace phstudy::limits {

inline constexpr Index ports = 1024;
inline constexpr Index samples = 10'000'000;
/// samples × ports² of one device: 2 GiB of complex numbers.
inline constexpr Index values = Index{1} << 27;
inline constexpr Index order = 20'000;
inline constexpr std::size_t devices_per_file = 10'000'000;
inline constexpr std::size_t cases = 10'000'000;
inline constexpr std::size_t name_bytes = 255;
inline constexpr std::size_t parameters_per_device = 1000;

/// A Touchstone file, a CSV file or a table of device parameters.
inline constexpr std::uintmax_t text_file_bytes = std::uintmax_t{4} << 30;
inline constexpr std::size_t csv_columns = 2 * 256 * 256 + 1;

/// The numbers in one HDF5 dataset. The matrices of a model of the largest order fit.
inline constexpr Index dataset_elements = order * order;
/// One string in an HDF5 file.
inline constexpr std::size_t string_bytes = std::size_t{16} << 20;

inline constexpr std::uintmax_t study_file_bytes = std::uintmax_t{4} << 20;
inline constexpr int yaml_depth = 32;
inline constexpr std::size_t yaml_aliases = 1000;
/// With every alias expanded.
inline constexpr std::size_t yaml_nodes = 1'000'000;

}  // namespace phstudy::limits
