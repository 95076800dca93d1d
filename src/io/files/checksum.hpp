// Checksums of bytes and of values.
#pragma once

#include <cstdint>
#include <memory>

#include "io/files/byte_codec.hpp"

struct XXH3_state_s;

namespace phstudy {

/// A running 64-bit XXH3 hash.
class Checksum {
 public:
  Checksum();
  void add(const char* data, std::size_t size);
  [[nodiscard]] std::uint64_t value() const;

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

template <typename... T>
std::uint64_t checksum_of(const T&... values) {
  Checksum checksum;
  Encoder([&](const char* data, std::size_t size) { checksum.add(data, size); })(values...);
  return checksum.value();
}

}  // namespace phstudy
