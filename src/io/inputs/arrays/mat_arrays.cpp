// MATLAB's .mat: tagged elements up to version 7, and HDF5 in version 7.3.
// matio, which writes our exports, sets memory aside by the sizes that a file declares, and would hold a
// complex array a second time; so it does not read users' files.
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "io/hdf5/hdf5.hpp"
#include "io/inputs/arrays/mat_stream.hpp"
#include "io/inputs/arrays/named_arrays.hpp"

namespace phstudy {
namespace {

// The format's codes for types of elements and classes of arrays.
constexpr std::uint32_t mat_type_matrix = 14, mat_type_compressed = 15;
constexpr std::uint32_t mat_class_struct = 2, mat_class_char = 4, mat_class_double = 6, mat_class_uint64 = 15;
constexpr std::uint32_t mat_flag_complex = 0x800;
constexpr std::size_t mat_header_bytes = 128;
constexpr int deepest_mat_struct = 4;

void add_mat_array(std::vector<NamedArray>& arrays, NamedArray array) {
  if (arrays.size() == most_named_arrays)
    throw std::invalid_argument(fmt::format("its arrays are above the limit of {}", most_named_arrays));
  arrays.push_back(std::move(array));
}

/// MATLAB stores numbers in the narrowest type that holds them, whatever the array's class.
NumberType number_type_of(const MatTag& tag, bool big_endian) {
  constexpr std::string_view kinds = " iuiuiuf f  iu  uuu", widths = "0112244408008800124";
  if (tag.type >= kinds.size() || kinds[tag.type] == ' ') refuse_damaged_mat_file();
  return {kinds[tag.type], static_cast<std::size_t>(widths[tag.type] - '0'), big_endian};
}

void read_mat_numbers(const MatPlace& place, std::uint64_t position, bool complex,
                      std::span<Complex> values) {
  MatStream stream(place);
  for (const ValueParts parts : {ValueParts::real, ValueParts::imaginary}) {
    if (parts == ValueParts::imaginary && !complex) break;
    stream.skip_to(position);
    const MatTag tag = stream.read_tag();
    const NumberType type = number_type_of(tag, place.big_endian);
    if (tag.bytes < values.size() * type.bytes) refuse_damaged_mat_file();
    position = stream.position() + tag.bytes + tag.padding;
    read_stored_numbers([&](void* bytes, std::size_t count) { stream.read(bytes, count); }, type, parts,
                        values);
  }
  stream.finish();
}

/// `stream` stands behind the tag of a matrix. `field` is its name, if it is part of a structure.
void list_mat_matrix(MatStream& stream, const MatPlace& place, const std::string& field, int depth,
                     std::vector<NamedArray>& arrays) {
  const std::uint32_t flags = stream.word(stream.read_short_element(), 0), array_class = flags & 0xFF;
  const bool numeric = array_class >= mat_class_double && array_class <= mat_class_uint64;
  if (!numeric && array_class != mat_class_char && array_class != mat_class_struct) return;
  NamedArray array;
  array.reversed = true;
  const std::string dimensions = stream.read_short_element();
  for (std::size_t k = dimensions.size() / 4; k-- > 0;) array.shape.push_back(stream.word(dimensions, k));
  array.name = stream.read_short_element();
  if (depth > 0) array.name = field;

  if (array_class == mat_class_struct) {
    if (array.size() != 1 || depth == deepest_mat_struct) return;
    const std::size_t name_bytes = stream.word(stream.read_short_element(), 0);
    const std::string names = stream.read_short_element();
    for (std::size_t at = 0; name_bytes > 0 && at < names.size(); at += name_bytes) {
      const MatTag tag = stream.read_tag();
      const std::uint64_t end = stream.position() + tag.bytes;
      const std::string padded = names.substr(at, name_bytes);
      if (tag.bytes > 0)
        list_mat_matrix(stream, place, padded.substr(0, padded.find('\0')), depth + 1, arrays);
      stream.skip_to(end);
    }
    return;
  }
  if (array.size() == 0) return;
  // Each value takes a byte at least.
  if (static_cast<double>(array.size()) >
      static_cast<double>(place.bytes) * (place.compressed ? tightest_packing : 1.0))
    refuse_damaged_mat_file();
  const bool complex = numeric && (flags & mat_flag_complex) != 0;
  array.kind = complex   ? NamedArray::Kind::complex
               : numeric ? NamedArray::Kind::real
                         : NamedArray::Kind::text;
  array.read = [place, position = stream.position(), complex](std::span<Complex> values) {
    read_mat_numbers(place, position, complex, values);
  };
  add_mat_array(arrays, std::move(array));
}

void list_mat_elements(const std::filesystem::path& file, std::vector<NamedArray>& arrays) {
  const std::uint64_t size = std::filesystem::file_size(file);
  std::string header(mat_header_bytes, '\0');
  if (size >= header.size()) MatStream({file, 0, size}).read(header.data(), header.size());
  const bool big_endian = header.ends_with(std::string_view("\1\0MI", 4));
  if (!big_endian && !header.ends_with(std::string_view("\0\1IM", 4))) {
    throw std::invalid_argument("it is not a MAT file of version 5 to 7.3; save it with the option -v7");
  }
  for (std::uint64_t offset = header.size(); offset < size;) {
    const MatTag tag = MatStream({file, offset, size - offset, false, big_endian}).read_tag();
    offset += 8;
    if (offset + tag.bytes > size) refuse_damaged_mat_file();
    const MatPlace place{file, offset, tag.bytes, tag.type == mat_type_compressed, big_endian};
    offset += tag.bytes;
    MatStream stream(place);
    const MatTag inner = place.compressed ? stream.read_tag() : tag;
    if (inner.type != mat_type_matrix) refuse_damaged_mat_file();
    if (inner.bytes > 0) list_mat_matrix(stream, place, "", 0, arrays);
  }
}

void list_mat_datasets(const std::shared_ptr<const hdf5::File>& file, const hdf5::Group& group, int depth,
                       std::vector<NamedArray>& arrays) {
  for (const std::string& name : group.names()) {
    // MATLAB keeps the contents of cells and objects under such names.
    if (name.starts_with('#')) continue;
    if (group.has_group(name)) {
      if (depth < deepest_mat_struct) list_mat_datasets(file, group.group(name), depth + 1, arrays);
      continue;
    }
    const hdf5::Dataset dataset = group.dataset(name);
    if (dataset.kind() == hdf5::Kind::string || dataset.kind() == hdf5::Kind::other ||
        dataset.has_attribute("MATLAB_empty"))
      continue;
    dataset.require_readable();
    const bool text =
        dataset.has_attribute("MATLAB_class") && dataset.string_attribute("MATLAB_class") == "char";
    const NamedArray::Kind kind = text                                    ? NamedArray::Kind::text
                                  : dataset.kind() == hdf5::Kind::complex ? NamedArray::Kind::complex
                                                                          : NamedArray::Kind::real;
    add_mat_array(
        arrays, {name, kind, dataset.shape(), true, [file, path = dataset.path()](std::span<Complex> values) {
                   file->dataset(path).read(values);
                 }});
  }
}

}  // namespace

std::vector<NamedArray> list_mat_arrays(const std::filesystem::path& file) {
  std::vector<NamedArray> arrays;
  if (hdf5::is_hdf5(file)) {
    const auto opened = std::make_shared<const hdf5::File>(hdf5::File::open(file));
    list_mat_datasets(opened, *opened, 0, arrays);
  } else {
    list_mat_elements(file, arrays);
  }
  return arrays;
}

}  // namespace phstudy
