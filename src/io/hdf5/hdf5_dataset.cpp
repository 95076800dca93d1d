#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "io/files/limits.hpp"
#include "io/hdf5/hdf5_library.hpp"

namespace phstudy::hdf5 {
namespace {

Index saturating_product(Index a, hsize_t b) {
  Index product = 0;
  return __builtin_mul_overflow(a, b, &product) ? std::numeric_limits<Index>::max() : product;
}

/// The names of the real and the imaginary member, if `type` is a complex number.
std::optional<std::array<std::string, 2>> complex_members(hid_t type) {
  if (H5Tget_class(type) != H5T_COMPOUND || H5Tget_nmembers(type) != 2) return std::nullopt;
  std::array<std::string, 2> names;
  for (unsigned member = 0; member < 2; ++member) {
    const H5T_class_t type_class = H5Tget_member_class(type, member);
    if (type_class != H5T_FLOAT && type_class != H5T_INTEGER) return std::nullopt;
    char* stored = H5Tget_member_name(type, member);
    if (stored == nullptr) return std::nullopt;
    const std::string name = stored;
    H5free_memory(stored);
    std::string lower = name;
    for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    if (lower == "r" || lower == "re" || lower == "real") names[0] = name;
    if (lower == "i" || lower == "im" || lower == "imag" || lower == "imaginary") names[1] = name;
  }
  if (names[0].empty() || names[1].empty()) return std::nullopt;
  return names;
}

Kind kind_of_type(hid_t type) {
  const H5T_class_t type_class = H5Tget_class(type);
  if (type_class == H5T_STRING) return Kind::string;
  // A type may declare any amount of padding, and reading allocates by it.
  if (H5Tget_size(type) > 64) return Kind::other;
  if (type_class == H5T_INTEGER) return Kind::integer;
  if (type_class == H5T_FLOAT) return Kind::real;
  return complex_members(type) ? Kind::complex : Kind::other;
}

void require_filters(const Dataset& dataset, hid_t creation) {
  for (int k = 0; k < H5Pget_nfilters(creation); ++k) {
    std::array<char, 64> name{};
    std::size_t setting_count = 0;
    const H5Z_filter_t filter = H5Pget_filter2(creation, static_cast<unsigned>(k), nullptr, &setting_count,
                                               nullptr, name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) <= 0) {
      dataset.fail(fmt::format("it is compressed with filter {} '{}', which is not installed; use gzip",
                               filter, name.data()));
    }
  }
}

}  // namespace

Dataset::Dataset(Handle handle, std::shared_ptr<const std::string> file, std::string path)
    : Object(std::move(handle), std::move(file), std::move(path)) {
  // Asking a virtual dataset for its shape opens its source files.
  const Handle creation(check(H5Dget_create_plist(id()), "read the layout"));
  if (H5Pget_layout(creation.get()) == H5D_VIRTUAL || H5Pget_external_count(creation.get()) > 0) {
    fail("it is a virtual or external dataset, whose values lie in other files; copy them into this one");
  }
  const Handle space(check(H5Dget_space(id()), "read the shape"));
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const auto rank = check(H5Sget_simple_extent_dims(space.get(), extents.data(), nullptr), "read the shape");
  size_ = H5Sget_simple_extent_type(space.get()) == H5S_NULL ? 0 : 1;
  for (const hsize_t extent : std::span(extents).first(static_cast<std::size_t>(rank))) {
    shape_.push_back(saturating_product(1, extent));
    size_ = saturating_product(size_, extent);
  }
  const Handle type(check(H5Dget_type(id()), "read the type"));
  kind_ = kind_of_type(type.get());
}

void Dataset::require_readable() const {
  if (size_ == 0) return;
  if (const Index most = std::max(limits::dataset_elements, limits::values()); size_ > most)
    fail(fmt::format("its shape ({}) is above the limit of {} values", fmt::join(shape_, ", "), most));
  const Handle creation(check(H5Dget_create_plist(id()), "read the layout"));
  const H5D_layout_t layout = H5Pget_layout(creation.get());
  if (layout == H5D_COMPACT) return;
  const hsize_t stored_bytes = H5Dget_storage_size(id());
  if (stored_bytes == 0) fail("it was declared, but its values were never written");
  const Handle file(check(H5Iget_file_id(id()), "find the file"));
  hsize_t file_bytes = 0;
  check(H5Fget_filesize(file.get(), &file_bytes), "find the file's size");
  if (stored_bytes > file_bytes) fail("it declares more values than the file holds");
  if (layout != H5D_CHUNKED) return;

  require_filters(*this, creation.get());
  std::array<hsize_t, H5S_MAX_RANK> chunk{};
  check(H5Pget_chunk(creation.get(), H5S_MAX_RANK, chunk.data()), "read the layout");
  Index chunk_elements = 1;
  hsize_t chunks = 1;
  for (std::size_t k = 0; k < shape_.size(); ++k) {
    if (chunk.at(k) == 0) fail("its chunks are empty");
    chunk_elements = saturating_product(chunk_elements, chunk.at(k));
    chunks *= (static_cast<hsize_t>(shape_[k]) + chunk.at(k) - 1) / chunk.at(k);
  }
  // A chunk is unpacked whole, and may be far larger than an extensible dataset.
  if (chunk_elements > std::max(8 * size_, Index{1} << 22)) {
    fail(fmt::format("it has {} values, but is stored in chunks of {}, which is above the limit", size_,
                     chunk_elements));
  }
#if H5_VERSION_GE(1, 10, 5)
  const Handle space(check(H5Dget_space(id()), "read the shape"));
  hsize_t written = 0;
  check(H5Dget_num_chunks(id(), space.get(), &written), "count the chunks");
  if (written < chunks) fail(fmt::format("only {} of its {} chunks were ever written", written, chunks));
#endif
}

void Dataset::read_as(std::int64_t type, void* values) const {
  if (size_ > 0) check(H5Dread(id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "read the values");
}

void Dataset::read(std::span<double> values) const {
  if (kind_ != Kind::real && kind_ != Kind::integer) fail("it must hold real numbers");
  if (std::ssize(values) != size_) fail(fmt::format("it has {} values, not {}", size_, values.size()));
  read_as(H5T_NATIVE_DOUBLE, values.data());
}

void Dataset::read(std::span<Complex> values) const {
  if (std::ssize(values) != size_) fail(fmt::format("it has {} values, not {}", size_, values.size()));
  if (kind_ == Kind::real || kind_ == Kind::integer) {
    // Read into the first half and spread from the end, so that no second buffer is needed.
    const std::span reals(reinterpret_cast<double*>(values.data()), values.size());
    read(reals);
    for (std::size_t k = values.size(); k-- > 0;) values[k] = Complex(reals[k], 0.0);
    return;
  }
  const Handle stored(check(H5Dget_type(id()), "read the type"));
  const auto names = complex_members(stored.get());
  if (kind_ != Kind::complex || !names) {
    fail("it must hold real numbers, or complex ones as the compound {r, i} or {real, imag}");
  }
  // HDF5 matches the members of compounds by name.
  const Handle memory(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  H5Tinsert(memory.get(), (*names)[0].c_str(), 0, H5T_NATIVE_DOUBLE);
  H5Tinsert(memory.get(), (*names)[1].c_str(), sizeof(double), H5T_NATIVE_DOUBLE);
  read_as(memory.get(), values.data());
}

std::vector<std::int64_t> Dataset::integers() const {
  if (kind_ != Kind::integer) fail("it must hold integers");
  require_readable();
  std::vector<std::int64_t> values(static_cast<std::size_t>(size_));
  read_as(H5T_NATIVE_INT64, values.data());
  return values;
}

std::vector<std::string> Dataset::strings() const {
  if (kind_ != Kind::string) fail("it must hold strings");
  require_readable();
  const Handle type(check(H5Dget_type(id()), "read the type"));
  return read_strings_with(*this, type.get(), static_cast<std::size_t>(size_),
                           [this](hid_t memory, void* values) { read_as(memory, values); });
}

}  // namespace phstudy::hdf5
