#include "io/files/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace phstudy {

AtomicFile::AtomicFile(const std::filesystem::path& destination) : destination_(destination) {
  std::error_code error;
  if (const auto status = std::filesystem::status(destination, error); exists(status)) {
    if (!is_regular_file(status)) {
      throw std::runtime_error(fmt::format("{}: cannot write: it is {}", destination.string(),
                                           is_directory(status) ? "a folder" : "not a regular file"));
    }
    if (std::filesystem::is_symlink(destination, error)) destination_ = canonical(destination);
  }
  // Process numbers repeat across the nodes that share a file system, so the name is random.
  std::random_device source;
  const std::string name = destination_.filename().string().substr(0, 200);  // The whole may have 255 bytes.
  temporary_ = destination_.parent_path() / fmt::format(".{}.{:08x}{:08x}.tmp", name, source(), source());
  descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail(errno);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!committed_) ::unlink(temporary_.c_str());
}

void AtomicFile::fail(int error) const {
  throw std::runtime_error(
      fmt::format("{}: cannot write: {}", destination_.string(), std::generic_category().message(error)));
}

void AtomicFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::commit() {
  // Opened again by name: a library may have replaced the file instead of writing into it.
  if (::close(std::exchange(descriptor_, -1)) != 0) fail(errno);
  descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor_ < 0) fail(errno);
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
  if (::close(std::exchange(descriptor_, -1)) != 0) fail(errno);
  if (std::rename(temporary_.c_str(), destination_.c_str()) != 0) fail(errno);
  committed_ = true;

  // Some file systems cannot sync a folder; the file is in place either way.
  const auto folder = destination_.has_parent_path() ? destination_.parent_path() : ".";
  if (const int handle = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); handle >= 0) {
    ::fsync(handle);
    ::close(handle);
  }
}

void write_file_atomically(const std::filesystem::path& destination, std::string_view bytes) {
  AtomicFile file(destination);
  file.append(bytes);
  file.commit();
}

}  // namespace phstudy
