#include "io/inputs/arrays/mat_stream.hpp"

#include <algorithm>
#include <new>
#include <stdexcept>

namespace phstudy {

void refuse_damaged_mat_file() { throw std::invalid_argument("the MAT file is truncated or damaged"); }

MatStream::MatStream(const MatPlace& place)
    : place_(place), file_(place.file, std::ios::binary), stored_left_(place.bytes) {
  file_.seekg(static_cast<std::streamoff>(place.offset));
  if (place_.compressed && inflateInit(&inflater_) != Z_OK) throw std::bad_alloc();
}

MatStream::~MatStream() {
  if (place_.compressed) inflateEnd(&inflater_);
}

void MatStream::read_stored(void* bytes, std::size_t count) {
  if (count > stored_left_ || !file_.read(static_cast<char*>(bytes), static_cast<std::streamsize>(count)))
    refuse_damaged_mat_file();
  stored_left_ -= count;
}

std::size_t MatStream::inflate_into(void* bytes, std::size_t count) {
  inflater_.next_out = static_cast<Bytef*>(bytes);
  inflater_.avail_out = static_cast<uInt>(count);
  while (inflater_.avail_out > 0 && !inflated_all_) {
    if (inflater_.avail_in == 0) {
      inflater_.next_in = packed_.data();
      inflater_.avail_in = static_cast<uInt>(std::min<std::uint64_t>(packed_.size(), stored_left_));
      read_stored(packed_.data(), inflater_.avail_in);
    }
    const int status = inflate(&inflater_, Z_NO_FLUSH);
    inflated_all_ = status == Z_STREAM_END;
    if (status != Z_OK && !inflated_all_) refuse_damaged_mat_file();
  }
  return count - inflater_.avail_out;
}

void MatStream::read(void* bytes, std::size_t count) {
  if (!place_.compressed) {
    read_stored(bytes, count);
  } else if (inflate_into(bytes, count) != count) {
    refuse_damaged_mat_file();
  }
  position_ += count;
}

void MatStream::skip_to(std::uint64_t position) {
  if (position < position_) refuse_damaged_mat_file();
  std::array<char, 4096> skipped{};
  while (position_ < position)
    read(skipped.data(), std::min<std::uint64_t>(skipped.size(), position - position_));
}

void MatStream::finish() {
  std::array<char, 4096> skipped{};
  while (place_.compressed && !inflated_all_) inflate_into(skipped.data(), skipped.size());
}

MatTag MatStream::read_tag() {
  std::string stored(4, '\0');
  read(stored.data(), 4);
  const std::uint32_t first = word(stored, 0);
  // Up to four bytes share eight with their tag, which then has their count in its upper half.
  if (const std::uint32_t few = first >> 16; few > 0) {
    if (few > 4) refuse_damaged_mat_file();
    return {first & 0xFFFF, few, 4 - few};
  }
  read(stored.data(), 4);
  const std::uint32_t bytes = word(stored, 0);
  return {first, bytes, (8 - bytes % 8) % 8};
}

std::string MatStream::read_short_element() {
  const MatTag tag = read_tag();
  if (tag.bytes > 64 * most_named_arrays) refuse_damaged_mat_file();
  std::string element(tag.bytes, '\0');
  read(element.data(), element.size());
  skip_to(position_ + tag.padding);
  return element;
}

std::uint32_t MatStream::word(const std::string& element, std::size_t index) const {
  if (element.size() < 4 * (index + 1)) refuse_damaged_mat_file();
  const NumberType type{'u', 4, place_.big_endian};
  return static_cast<std::uint32_t>(
      type.decode(reinterpret_cast<const unsigned char*>(element.data()) + 4 * index));
}

}  // namespace phstudy
