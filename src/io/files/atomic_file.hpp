// Writes files that appear whole or not at all.
#pragma once

#include <filesystem>
#include <string_view>

namespace phstudy {

/// A file that appears whole or not at all. Write and close `temporary()`, then call `commit()`; without that
/// call the temporary file is removed, and what was at the destination stays as it was.
/// Errors are std::runtime_error and name the destination and the cause.
class AtomicFile {
 public:
  /// Creates an empty ".<name>.<random>.tmp" beside `destination`, whose folder must exist. A symbolic link
  /// is written through. A destination that exists must be a regular file.
  explicit AtomicFile(const std::filesystem::path& destination);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }
  /// Adds `bytes` to the end of the temporary file.
  void append(std::string_view bytes);
  /// Forces the file to disk, renames it to the destination, and forces the folder to disk.
  void commit();

 private:
  [[noreturn]] void fail(int error) const;

  std::filesystem::path destination_, temporary_;
  int descriptor_ = -1;
  bool committed_ = false;
};

void write_file_atomically(const std::filesystem::path& destination, std::string_view bytes);

}  // namespace phstudy
