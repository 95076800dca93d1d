#include "io/inputs/arrays/named_arrays.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>

namespace phstudy {

Index NamedArray::size() const {
  Index product = 1;
  for (const Index extent : shape) {
    if (__builtin_mul_overflow(product, extent, &product)) return std::numeric_limits<Index>::max();
  }
  return product;
}

bool NumberType::is_readable() const {
  if (kind == 'f') return bytes == 4 || bytes == 8;
  return (kind == 'i' || kind == 'u') && bytes <= 8 && std::has_single_bit(bytes);
}

double NumberType::decode(const unsigned char* stored) const {
  const bool negative = kind == 'i' && stored[big_endian ? 0 : bytes - 1] >= 0x80;
  std::uint64_t bits = negative ? ~std::uint64_t{0} : 0;
  for (std::size_t k = 0; k < bytes; ++k) bits = (bits << 8) | stored[big_endian ? k : bytes - 1 - k];
  if (kind == 'f')
    return bytes == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  return negative ? static_cast<double>(std::bit_cast<std::int64_t>(bits)) : static_cast<double>(bits);
}

void read_stored_numbers(const NextBytes& next, NumberType type, ValueParts parts,
                         std::span<Complex> values) {
  constexpr std::size_t values_at_once = 4096;
  const std::size_t step = type.bytes * (parts == ValueParts::both ? 2 : 1);
  std::vector<unsigned char> block(step * std::min(values_at_once, values.size()));
  for (std::size_t first = 0; first < values.size(); first += values_at_once) {
    const std::span<Complex> some = values.subspan(first, std::min(values_at_once, values.size() - first));
    next(block.data(), step * some.size());
    const unsigned char* stored = block.data();
    for (Complex& value : some) {
      if (parts == ValueParts::imaginary) {
        value.imag(type.decode(stored));
      } else {
        value = {type.decode(stored), parts == ValueParts::both ? type.decode(stored + type.bytes) : 0.0};
      }
      stored += step;
    }
  }
}

}  // namespace phstudy
