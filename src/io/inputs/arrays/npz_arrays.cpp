// NumPy's .npz: a zip archive of .npy files, each a header in Python's syntax and then the raw numbers.
#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/inputs/arrays/named_arrays.hpp"

namespace phstudy {
namespace {

using ZipArchive = std::shared_ptr<zip_t>;

ZipArchive open_zip_archive(const std::filesystem::path& file) {
  int code = 0;
  if (zip_t* archive = zip_open(file.c_str(), ZIP_RDONLY, &code)) return {archive, zip_discard};
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  throw std::invalid_argument("it is not a NumPy archive, or is truncated: " + cause);
}

/// One .npy file of the archive, read from its start.
class NpyMember {
 public:
  NpyMember(const ZipArchive& archive, zip_uint64_t index, std::string name)
      : name_(std::move(name)), file_(zip_fopen_index(archive.get(), index, 0), zip_fclose) {
    if (!file_) fail(zip_strerror(archive.get()));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw std::invalid_argument(fmt::format("the array {} cannot be read: {}", quote(name_), cause));
  }

  void read(void* bytes, std::size_t count) {
    const zip_int64_t got = zip_fread(file_.get(), bytes, count);
    if (got < 0) fail(zip_file_strerror(file_.get()));
    if (static_cast<std::size_t>(got) != count) fail("it is truncated");
  }

  /// "{'descr': '<c16', 'fortran_order': False, 'shape': (3, 2, 2), }"
  std::string read_header() {
    std::array<unsigned char, 8> start{};
    read(start.data(), start.size());
    if (!std::equal(start.begin(), start.begin() + 6, reinterpret_cast<const unsigned char*>("\x93NUMPY")))
      fail("it is not in NumPy's format");
    const NumberType length_type{'u', start[6] == 1 ? 2U : 4U, false};
    read(start.data(), length_type.bytes);
    const double length = length_type.decode(start.data());
    if (length > 0xFFFF) fail("its header is too long");
    std::string header(static_cast<std::size_t>(length), ' ');
    read(header.data(), header.size());
    return header;
  }

  /// The checksum is compared only on reaching the end.
  void finish() {
    char extra = 0;
    if (zip_fread(file_.get(), &extra, 1) < 0) fail(zip_file_strerror(file_.get()));
  }

 private:
  std::string name_;
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_;
};

/// What stands between `open` and `close` right after the key; nothing if something else does.
std::optional<std::string_view> npy_field(std::string_view header, std::string_view key, char open,
                                          char close) {
  const std::size_t at = header.find(fmt::format("'{}':", key));
  if (at == std::string_view::npos) return std::nullopt;
  const std::string_view rest = trimmed(header.substr(at + key.size() + 3));
  const std::size_t end = rest.find(close, 1);
  if (!rest.starts_with(open) || end == std::string_view::npos) return std::nullopt;
  return rest.substr(1, end - 1);
}

std::optional<NamedArray> describe_npy(const ZipArchive& archive, const zip_stat_t& stored,
                                       double file_bytes) {
  NamedArray array;
  array.name = std::filesystem::path(stored.name).stem().string();
  NpyMember member(archive, stored.index, array.name);
  const std::string header = member.read_header();
  const auto descr = npy_field(header, "descr", '\'', '\''), shape = npy_field(header, "shape", '(', ')');
  const auto width = descr && descr->size() > 2 ? parse_count(descr->substr(2)) : std::nullopt;
  if (!width || !shape) return std::nullopt;
  for (const std::string& extent : split(*shape, ',')) {
    if (extent.empty()) continue;
    const auto count = parse_count(extent.substr(0, extent.find('L')));
    if (!count) member.fail("its shape is damaged");
    array.shape.push_back(*count);
  }
  array.reversed = header.find("'fortran_order': True") != std::string::npos;
  if (array.reversed) std::reverse(array.shape.begin(), array.shape.end());

  NumberType type{(*descr)[1], static_cast<std::size_t>(*width), descr->front() == '>'};
  if (type.kind == 'c') {
    array.kind = NamedArray::Kind::complex;
    type = {'f', type.bytes / 2, type.big_endian};
  } else if (type.kind == 'U' || type.kind == 'S') {
    array.kind = NamedArray::Kind::text;
    array.shape.push_back(*width);
    type = {'u', type.kind == 'U' ? 4U : 1U, type.big_endian};
  }
  if (!type.is_readable()) return std::nullopt;
  const bool complex = array.kind == NamedArray::Kind::complex;
  const double bytes =
      static_cast<double>(array.size()) * static_cast<double>(type.bytes) * (complex ? 2.0 : 1.0);
  if (bytes > std::min(static_cast<double>(stored.size), tightest_packing * file_bytes))
    member.fail("it declares more values than the file holds");

  array.read = [archive, index = stored.index, name = array.name, type, complex](std::span<Complex> values) {
    NpyMember opened(archive, index, name);
    opened.read_header();
    read_stored_numbers([&](void* buffer, std::size_t count) { opened.read(buffer, count); }, type,
                        complex ? ValueParts::both : ValueParts::real, values);
    opened.finish();
  };
  return array;
}

}  // namespace

std::vector<NamedArray> list_npz_arrays(const std::filesystem::path& file) {
  const ZipArchive archive = open_zip_archive(file);
  const auto count = static_cast<std::size_t>(zip_get_num_entries(archive.get(), 0));
  if (count > most_named_arrays)
    throw std::invalid_argument(fmt::format("its arrays are above the limit of {}", most_named_arrays));
  const auto file_bytes = static_cast<double>(std::filesystem::file_size(file));
  std::vector<NamedArray> arrays;
  for (std::size_t index = 0; index < count; ++index) {
    zip_stat_t stored;
    if (zip_stat_index(archive.get(), index, 0, &stored) != 0)
      throw std::invalid_argument(zip_strerror(archive.get()));
    if (stored.name == nullptr || !std::string_view(stored.name).ends_with(".npy")) continue;
    if (auto array = describe_npy(archive, stored, file_bytes)) arrays.push_back(std::move(*array));
  }
  return arrays;
}

}  // namespace phstudy
