// Reads a family file, and writes the devices that it describes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace phstudy {

struct GenerateOptions {
  /// In place of the file's own.
  std::optional<std::uint64_t> seed;
  /// Replace a file that was not generated.
  bool force = false;
};

/// Writes the devices that a family file (docs/generate.md) describes, all or none, and returns their number.
/// Throws std::runtime_error with the file, the line and the cause.
std::size_t generate_device_file(const std::filesystem::path& family_file,
                                 const std::filesystem::path& output, const GenerateOptions& options = {});

}  // namespace phstudy
