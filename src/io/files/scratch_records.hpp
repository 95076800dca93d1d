// Keeps numerous small records in a temporary file instead of in memory.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "io/files/byte_codec.hpp"
#include "io/files/posix_file.hpp"

namespace phstudy {

/// Records that there is one of for each case or device, kept out of memory: all but the latest lie in a
/// nameless file in the temporary folder. Where that cannot be written they stay in memory.
class ScratchRecords {
 public:
  using Place = std::uint64_t;

  template <typename T>
  Place put(const T& value) {
    return put_bytes(encode(value));
  }
  /// Several threads may call it at once.
  template <typename T>
  [[nodiscard]] T get(Place place) const {
    return decode<T>(bytes_at(place));
  }
  [[nodiscard]] std::size_t bytes_in_memory() const { return latest_.size(); }

 private:
  Place put_bytes(const std::string& bytes);
  [[nodiscard]] std::string bytes_at(Place place) const;
  void read_at(Place place, char* data, std::size_t size) const;
  void spill();

  std::unique_ptr<PosixFile> file_;
  std::uint64_t spilled_ = 0;
  std::string latest_;
  bool can_spill_ = true;
};

}  // namespace phstudy
