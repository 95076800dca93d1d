// The bytes and tagged elements of one variable in a MAT file of version 5 to 7.
#pragma once

#include <zlib.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

#include "io/inputs/arrays/named_arrays.hpp"

/// Errors are std::invalid_argument.
namespace phstudy {

/// A stretch of the file.
struct MatPlace {
  std::filesystem::path file;
  std::uint64_t offset = 0, bytes = 0;
  bool compressed = false;
  bool big_endian = false;
};

/// What stands before each element.
struct MatTag {
  std::uint32_t type = 0, bytes = 0;
  /// What follows the element's bytes, up to the next tag.
  std::uint32_t padding = 0;
};

/// Reads a MatPlace from its start, and inflates it if it is compressed.
class MatStream {
 public:
  explicit MatStream(const MatPlace& place);
  MatStream(const MatStream&) = delete;
  MatStream& operator=(const MatStream&) = delete;
  ~MatStream();

  /// Counted after inflating.
  [[nodiscard]] std::uint64_t position() const { return position_; }
  void read(void* bytes, std::size_t count);
  void skip_to(std::uint64_t position);
  /// Inflates the rest, which has the checksum compared.
  void finish();

  MatTag read_tag();
  /// A whole element that describes an array, such as its name or its dimensions.
  std::string read_short_element();
  /// The 32-bit word number `index` of such an element.
  [[nodiscard]] std::uint32_t word(const std::string& element, std::size_t index) const;

 private:
  void read_stored(void* bytes, std::size_t count);
  /// Returns fewer than `count` only at the end.
  std::size_t inflate_into(void* bytes, std::size_t count);

  MatPlace place_;
  std::ifstream file_;
  std::uint64_t stored_left_, position_ = 0;
  z_stream inflater_{};
  bool inflated_all_ = false;
  std::array<unsigned char, 4096> packed_{};
};

[[noreturn]] void refuse_damaged_mat_file();

}  // namespace phstudy
