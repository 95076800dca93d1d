// The arrays in a NumPy or MATLAB file, listed first and read on demand.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "linalg/types.hpp"

/// Errors are std::invalid_argument; the caller adds the file's name.
namespace phstudy {

struct NamedArray {
  /// text: the codes of its characters.
  enum class Kind { real, complex, text };

  /// A field of a structure goes by its own name.
  std::string name;
  Kind kind = Kind::real;
  /// As it is stored: the slowest index first.
  std::vector<Index> shape;
  /// Whether its program shows the indices in the opposite order, as MATLAB does.
  bool reversed = false;
  /// Fills size() values, in the order of storage. The file was found large enough to hold them.
  std::function<void(std::span<Complex>)> read;

  /// The largest Index where the product overflows.
  [[nodiscard]] Index size() const;
};

/// Arrays of other types, such as pickled objects and cells, are passed over.
std::vector<NamedArray> list_npz_arrays(const std::filesystem::path& file);
/// Of MAT versions 5 to 7.3.
std::vector<NamedArray> list_mat_arrays(const std::filesystem::path& file);

inline constexpr std::size_t most_named_arrays = 5000;
/// Deflate packs no tighter, so a file that declares more bytes for each of its own is damaged.
inline constexpr double tightest_packing = 1032.0;

struct NumberType {
  /// 'f' for floating point, 'i' and 'u' for signed and unsigned integers.
  char kind = 'f';
  std::size_t bytes = 8;
  bool big_endian = false;

  [[nodiscard]] bool is_readable() const;
  [[nodiscard]] double decode(const unsigned char* stored) const;
};

/// Fills a buffer with so many of the next bytes, or throws.
using NextBytes = std::function<void(void*, std::size_t)>;
enum class ValueParts { real, imaginary, both };

/// Reads one number or two for each of `values`. Reading the real parts clears the imaginary ones.
void read_stored_numbers(const NextBytes& next, NumberType type, ValueParts parts, std::span<Complex> values);

}  // namespace phstudy
