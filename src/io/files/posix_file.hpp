// Reads and writes a file at given offsets, and makes it durable.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace phstudy {

/// An open file descriptor. Every failure is a std::system_error that names the file.
class PosixFile {
 public:
  /// `flags` are those of open(2).
  PosixFile(std::filesystem::path path, int flags);
  ~PosixFile();
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::uint64_t size() const;
  void read_at(std::uint64_t offset, char* data, std::size_t size) const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void truncate(std::uint64_t size) const;
  /// Waits until the contents are on disk, closes the file and renames it to `target`.
  void publish_as(const std::filesystem::path& target);

 private:
  [[noreturn]] void fail(std::string_view action) const;

  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace phstudy
