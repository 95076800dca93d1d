// Files, groups, datasets and attributes of HDF5, as objects that close themselves.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "linalg/types.hpp"

/// HDF5 files, each used by one process, with a serial or a parallel build of the library. No call is
/// collective, none takes a file lock, and none prints. Use them from one thread at a time.
namespace phstudy::hdf5 {

/// Its message reads "<file>: <object>: <cause>".
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Makes any text a valid link name: '%', '/', control characters and a leading '.' become %XX, and the empty
/// text becomes "%".
std::string escape_name(std::string_view text);
std::string unescape_name(std::string_view name);

/// Whether `path` is a regular file with HDF5's signature.
bool is_hdf5(const std::filesystem::path& path);

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(std::int64_t id = -1) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept;
  ~Handle();

  [[nodiscard]] std::int64_t get() const { return id_; }
  std::int64_t release();

 private:
  std::int64_t id_;
};

/// What groups and datasets share: a place, for messages, and attributes with one value.
class Object {
 public:
  [[nodiscard]] const std::string& path() const { return path_; }
  /// Throws an Error that names this object.
  [[noreturn]] void fail(std::string_view cause) const;

  [[nodiscard]] bool has_attribute(const std::string& name) const;
  /// Sorted.
  [[nodiscard]] std::vector<std::string> attribute_names() const;
  /// A number, or a string of fixed or variable length; an enumeration gives its label. Empty for any other
  /// type and for arrays of several values.
  [[nodiscard]] std::optional<std::variant<double, std::string>> attribute(const std::string& name) const;
  [[nodiscard]] std::string string_attribute(const std::string& name) const;
  [[nodiscard]] double real_attribute(const std::string& name) const;
  [[nodiscard]] std::int64_t integer_attribute(const std::string& name) const;

  /// Each replaces an attribute of the same name.
  void set_attribute(const std::string& name, std::string_view value) const;
  void set_attribute(const std::string& name, double value) const;
  void set_attribute(const std::string& name, std::int64_t value) const;
  void set_attribute(const std::string& name, int value) const { set_attribute(name, std::int64_t{value}); }

 protected:
  Object(Handle handle, std::shared_ptr<const std::string> file, std::string path)
      : handle_(std::move(handle)), file_(std::move(file)), path_(std::move(path)) {}
  [[nodiscard]] std::int64_t id() const { return handle_.get(); }
  /// Returns `status`, or fails with "cannot <action> '<name>': <the library's reason>" if it is negative.
  std::int64_t check(std::int64_t status, std::string_view action, std::string_view name = {}) const;

  Handle handle_;
  std::shared_ptr<const std::string> file_;
  std::string path_;

 private:
  [[nodiscard]] Handle open_attribute(const std::string& name) const;
  void write_attribute(const std::string& name, std::int64_t type, const void* value) const;
};

/// complex: a compound of two numbers named {r, i}, {re, im} or {real, imag}.
enum class Kind { integer, real, complex, string, other };
/// Slowest index first, as in NumPy. Empty for a scalar.
using Shape = std::vector<Index>;

class Dataset : public Object {
 public:
  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// The number of elements; the largest Index where their product overflows.
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Kind kind() const { return kind_; }

  /// Fails unless the values can be read in bounded memory: they are within the limits, were all written, lie
  /// in this file and need no missing filter. Every read that allocates calls it first.
  void require_readable() const;

  /// All elements in row-major order, converted from any width. `values` has size() elements.
  void read(std::span<double> values) const;
  /// Real data gets a zero imaginary part.
  void read(std::span<Complex> values) const;
  [[nodiscard]] std::vector<std::int64_t> integers() const;
  [[nodiscard]] std::vector<std::string> strings() const;

 private:
  friend class Group;
  Dataset(Handle handle, std::shared_ptr<const std::string> file, std::string path);
  Dataset(Handle handle, std::shared_ptr<const std::string> file, std::string path, Shape shape, Index size,
          Kind kind)
      : Object(std::move(handle), std::move(file), std::move(path)),
        shape_(std::move(shape)),
        size_(size),
        kind_(kind) {}
  void read_as(std::int64_t type, void* values) const;

  Shape shape_;
  Index size_ = 0;
  Kind kind_ = Kind::other;
};

/// Names are used as given, so '/' descends; pass users' text through escape_name. Soft links are followed;
/// links into other files are refused.
class Group : public Object {
 public:
  /// Whether there is a link of that name, even a dangling one.
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] bool has_group(const std::string& name) const;
  /// The number of links.
  [[nodiscard]] std::size_t size() const;
  /// Sorted.
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] Group group(const std::string& name) const;
  [[nodiscard]] Dataset dataset(const std::string& name) const;

  Group create_group(const std::string& name) const;

  /// Matrices are stored as [row, column], vectors with one dimension, complex numbers as {r, i}.
  Dataset write_vector(const std::string& name, const Vector& values) const;
  Dataset write_matrix(const std::string& name, const Matrix& values) const;
  Dataset write_complex_vector(const std::string& name, const ComplexVector& values) const;
  Dataset write_complex_matrix(const std::string& name, const ComplexMatrix& values) const;
  Dataset write_reals(const std::string& name, std::span<const double> values) const;
  Dataset write_integers(const std::string& name, std::span<const std::int64_t> values) const;
  Dataset write_strings(const std::string& name, std::span<const std::string> values) const;
  /// `values` is in row-major order.
  Dataset write_array(const std::string& name, const Shape& shape, const double* values) const;
  Dataset write_array(const std::string& name, const Shape& shape, const Complex* values) const;
  Dataset write_array(const std::string& name, const Shape& shape, const std::int64_t* values) const;
  /// Writes `values` from row `first` on into a dataset of `rows` values, which is made when `first` is 0.
  void write_rows(const std::string& name, std::size_t rows, std::size_t first,
                  std::span<const double> values) const;
  void write_rows(const std::string& name, std::size_t rows, std::size_t first,
                  std::span<const std::int64_t> values) const;
  void write_rows(const std::string& name, std::size_t rows, std::size_t first,
                  std::span<const std::string> values) const;

  /// The vector forms take any shape, in row-major order; the matrix forms need two dimensions.
  [[nodiscard]] Vector read_vector(const std::string& name) const;
  [[nodiscard]] Matrix read_matrix(const std::string& name) const;
  [[nodiscard]] ComplexVector read_complex_vector(const std::string& name) const;
  [[nodiscard]] ComplexMatrix read_complex_matrix(const std::string& name) const;
  [[nodiscard]] std::vector<double> read_reals(const std::string& name) const;
  [[nodiscard]] std::vector<std::int64_t> read_integers(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> read_strings(const std::string& name) const;

 protected:
  using Object::Object;

 private:
  [[nodiscard]] std::string path_of(const std::string& name) const;
  [[nodiscard]] Handle open_child(const std::string& name) const;
  Dataset write_as(const std::string& name, const Shape& shape, std::int64_t type, const void* values) const;
  void write_rows_as(const std::string& name, std::size_t rows, std::size_t first, std::size_t count,
                     std::int64_t type, const void* values) const;
};

/// A file, and its root group. One that was written is whole only once close() has returned.
class File : public Group {
 public:
  /// For reading.
  static File open(const std::filesystem::path& path);
  /// Replaces what is at `path`. Messages name `shown_as` if it is given: the destination of an AtomicFile.
  static File create(const std::filesystem::path& path, const std::filesystem::path& shown_as = {});

  File(File&&) noexcept = default;
  File& operator=(File&& other) noexcept;
  ~File();

  /// Writes what is buffered, and throws if that fails, as on a full disk. Groups and datasets of the file
  /// that are still held must not be used afterwards.
  void close();

 private:
  File(Handle handle, const std::string& label, bool writes_to_disk);
  /// Returns why the file is not whole, or nothing.
  std::string shut() noexcept;

  bool writes_to_disk_ = false;
};

}  // namespace phstudy::hdf5
