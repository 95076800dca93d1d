// h5py offers LZF compression, but HDF5 itself does not ship the filter.
#include <cstring>

#include "io/hdf5/hdf5_library.hpp"

namespace phstudy::hdf5 {
namespace {

constexpr H5Z_filter_t lzf_filter_id = 32000;

/// A control byte below 32 announces that many literal bytes and one more. Any other is a copy of earlier
/// output: its top three bits hold the length less 2 (7: add the next byte), and its low five bits and one
/// more byte the distance less 1. Returns the length of the output, or 0 if the input is damaged.
std::size_t expand_lzf(std::span<const unsigned char> input, std::span<unsigned char> output) {
  std::size_t in = 0, out = 0;
  while (in < input.size()) {
    const std::size_t control = input[in++];
    if (control < 32) {
      const std::size_t length = control + 1;
      if (length > input.size() - in || length > output.size() - out) return 0;
      std::memcpy(&output[out], &input[in], length);
      in += length;
      out += length;
      continue;
    }
    std::size_t length = control >> 5;
    if (input.size() - in < (length == 7 ? 2U : 1U)) return 0;
    if (length == 7) length += input[in++];
    length += 2;
    const std::size_t distance = ((control & 31) << 8) + input[in++] + 1;
    if (distance > out || length > output.size() - out) return 0;
    for (; length > 0; --length, ++out) output[out] = output[out - distance];
  }
  return out;
}

/// The filter's third setting is the size of a chunk.
std::size_t lzf_filter(unsigned flags, std::size_t setting_count, const unsigned* settings, std::size_t bytes,
                       std::size_t* buffer_size, void** buffer) {
  constexpr std::size_t largest_ratio = 88;  // Three bytes stand for at most 264.
  if ((flags & H5Z_FLAG_REVERSE) == 0 || setting_count < 3 || settings[2] / largest_ratio > bytes) return 0;
  const std::size_t chunk = settings[2];
  auto* output = static_cast<unsigned char*>(H5allocate_memory(chunk, false));
  if (output == nullptr) return 0;
  if (expand_lzf({static_cast<const unsigned char*>(*buffer), bytes}, {output, chunk}) != chunk) {
    H5free_memory(output);
    return 0;
  }
  H5free_memory(*buffer);
  *buffer = output;
  *buffer_size = chunk;
  return chunk;
}

}  // namespace

void register_lzf_decoder() {
  // In Python, h5py may share the library, and needs its own filter for writing.
  if (H5Zfilter_avail(lzf_filter_id) > 0) return;
  const H5Z_class2_t decoder{H5Z_CLASS_T_VERS, lzf_filter_id, 0, 1, "lzf", nullptr, nullptr, lzf_filter};
  H5Zregister(&decoder);
}

}  // namespace phstudy::hdf5
