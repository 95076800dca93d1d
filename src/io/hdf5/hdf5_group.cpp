#include <fmt/format.h>

#include <algorithm>

#include "io/hdf5/hdf5_library.hpp"

namespace phstudy::hdf5 {
namespace {

template <typename Values>
Values read_flat(const Dataset& dataset) {
  dataset.require_readable();
  Values values(dataset.size());
  dataset.read(std::span(values.data(), static_cast<std::size_t>(dataset.size())));
  return values;
}

template <typename Values>
Values read_rows(const Dataset& dataset) {
  if (dataset.shape().size() != 2) dataset.fail("it must have two dimensions");
  dataset.require_readable();
  Values transposed(dataset.shape()[1], dataset.shape()[0]);
  dataset.read(std::span(transposed.data(), static_cast<std::size_t>(dataset.size())));
  return transposed.transpose();
}

std::vector<const char*> pointers_to(std::span<const std::string> texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

/// Why the link `name`, which exists, leads nowhere; empty if it is an ordinary one.
std::string broken_link_cause(hid_t group, const std::string& name, const std::string& reason) {
  H5L_info_t link{};
  if (H5Lget_info(group, name.c_str(), &link, library().link_access) < 0) return {};
  if (link.type != H5L_TYPE_SOFT && link.type != H5L_TYPE_EXTERNAL) return {};
  std::string value(link.u.val_size + 1, '\0');
  if (H5Lget_val(group, name.c_str(), value.data(), link.u.val_size, library().link_access) < 0) return {};
  if (link.type == H5L_TYPE_EXTERNAL) {
    const char* file = "";
    H5Lunpack_elink_val(value.data(), link.u.val_size, nullptr, &file, nullptr);
    return fmt::format("an external link into '{}'; such links are not followed, so name that file itself",
                       file);
  }
  if (reason.find("too many links") != std::string::npos) return "a link in a loop of links";
  return fmt::format("a dangling link: '{}' is not in this file", value.c_str());
}

}  // namespace

std::string Group::path_of(const std::string& name) const { return (path_ == "/" ? "" : path_) + "/" + name; }

bool Group::has(const std::string& name) const {
  const htri_t found = H5Lexists(id(), name.c_str(), library().link_access);
  // The library fails, and does not say no, when a group on the way is missing.
  if (found < 0 && name.find('/') != std::string::npos) return false;
  return check(found, "look for", name) > 0;
}

bool Group::has_group(const std::string& name) const {
  const Handle child(H5Oopen(id(), name.c_str(), library().link_access));
  return child.get() >= 0 && H5Iget_type(child.get()) == H5I_GROUP;
}

std::size_t Group::size() const {
  H5G_info_t info{};
  check(H5Gget_info(id(), &info), "count the members");
  return info.nlinks;
}

std::vector<std::string> Group::names() const {
  std::vector<std::string> found;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* result) -> herr_t {
    static_cast<std::vector<std::string>*>(result)->emplace_back(name);
    return 0;
  };
  check(H5Literate(id(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &found), "list the members");
  std::sort(found.begin(), found.end());
  return found;
}

Handle Group::open_child(const std::string& name) const {
  const hid_t child = H5Oopen(id(), name.c_str(), library().link_access);
  if (child >= 0) return Handle(child);
  const std::string reason = last_error();
  if (!has(name)) fail(fmt::format("'{}' is missing", name));
  const std::string link = broken_link_cause(id(), name, reason);
  fail(link.empty() ? fmt::format("cannot open '{}': {}", name, reason)
                    : fmt::format("'{}' is {}", name, link));
}

Group Group::group(const std::string& name) const {
  Handle child = open_child(name);
  if (H5Iget_type(child.get()) != H5I_GROUP) fail(fmt::format("'{}' must be a group", name));
  return {std::move(child), file_, path_of(name)};
}

Dataset Group::dataset(const std::string& name) const {
  Handle child = open_child(name);
  if (H5Iget_type(child.get()) != H5I_DATASET) fail(fmt::format("'{}' must be a dataset", name));
  return {std::move(child), file_, path_of(name)};
}

Group Group::create_group(const std::string& name) const {
  const hid_t child =
      H5Gcreate2(id(), name.c_str(), library().link_creation, library().group_creation, H5P_DEFAULT);
  return {Handle(check(child, "write the group", name)), file_, path_of(name)};
}

Dataset Group::write_as(const std::string& name, const Shape& shape, std::int64_t type,
                        const void* values) const {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const Handle space(check(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr),
                           "write the dataset", name));
  // A few values are kept in the dataset's header, which saves a seek and a write.
  const hssize_t count = H5Sget_simple_extent_npoints(space.get());
  const hid_t creation = count > 0 && count <= 256 ? library().compact_dataset : library().contiguous_dataset;
  Handle made(
      check(H5Dcreate2(id(), name.c_str(), type, space.get(), library().link_creation, creation, H5P_DEFAULT),
            "write the dataset", name));
  if (count > 0) {
    check(H5Dwrite(made.get(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), "write the dataset", name);
  }
  const Kind kind = type == library().complex       ? Kind::complex
                    : type == library().utf8_string ? Kind::string
                    : type == H5T_NATIVE_INT64      ? Kind::integer
                                                    : Kind::real;
  return {std::move(made), file_, path_of(name), shape, count, kind};
}

Dataset Group::write_array(const std::string& name, const Shape& shape, const double* values) const {
  return write_as(name, shape, H5T_NATIVE_DOUBLE, values);
}

Dataset Group::write_array(const std::string& name, const Shape& shape, const Complex* values) const {
  return write_as(name, shape, library().complex, values);
}

Dataset Group::write_array(const std::string& name, const Shape& shape, const std::int64_t* values) const {
  return write_as(name, shape, H5T_NATIVE_INT64, values);
}

Dataset Group::write_vector(const std::string& name, const Vector& values) const {
  return write_array(name, {values.size()}, values.data());
}

Dataset Group::write_matrix(const std::string& name, const Matrix& values) const {
  const Matrix transposed = values.transpose();
  return write_array(name, {values.rows(), values.cols()}, transposed.data());
}

Dataset Group::write_complex_vector(const std::string& name, const ComplexVector& values) const {
  return write_array(name, {values.size()}, values.data());
}

Dataset Group::write_complex_matrix(const std::string& name, const ComplexMatrix& values) const {
  const ComplexMatrix transposed = values.transpose();
  return write_array(name, {values.rows(), values.cols()}, transposed.data());
}

Dataset Group::write_reals(const std::string& name, std::span<const double> values) const {
  return write_array(name, {std::ssize(values)}, values.data());
}

Dataset Group::write_integers(const std::string& name, std::span<const std::int64_t> values) const {
  return write_array(name, {std::ssize(values)}, values.data());
}

Dataset Group::write_strings(const std::string& name, std::span<const std::string> values) const {
  return write_as(name, {std::ssize(values)}, library().utf8_string,
                  static_cast<const void*>(pointers_to(values).data()));
}

void Group::write_rows_as(const std::string& name, std::size_t rows, std::size_t first, std::size_t count,
                          std::int64_t type, const void* values) const {
  constexpr std::string_view action = "write the dataset";
  const hsize_t extent = rows, start = first, length = count;
  const Handle stored(check(H5Screate_simple(1, &extent, nullptr), action, name));
  const Handle given(check(H5Screate_simple(1, &length, nullptr), action, name));
  const Handle column =
      first > 0 ? open_child(name)
                : Handle(check(H5Dcreate2(id(), name.c_str(), type, stored.get(), library().link_creation,
                                          library().contiguous_dataset, H5P_DEFAULT),
                               action, name));
  check(H5Sselect_hyperslab(stored.get(), H5S_SELECT_SET, &start, nullptr, &length, nullptr), action, name);
  check(H5Dwrite(column.get(), type, given.get(), stored.get(), H5P_DEFAULT, values), action, name);
}

void Group::write_rows(const std::string& name, std::size_t rows, std::size_t first,
                       std::span<const double> values) const {
  write_rows_as(name, rows, first, values.size(), H5T_NATIVE_DOUBLE, values.data());
}

void Group::write_rows(const std::string& name, std::size_t rows, std::size_t first,
                       std::span<const std::int64_t> values) const {
  write_rows_as(name, rows, first, values.size(), H5T_NATIVE_INT64, values.data());
}

void Group::write_rows(const std::string& name, std::size_t rows, std::size_t first,
                       std::span<const std::string> values) const {
  write_rows_as(name, rows, first, values.size(), library().utf8_string,
                static_cast<const void*>(pointers_to(values).data()));
}

Vector Group::read_vector(const std::string& name) const { return read_flat<Vector>(dataset(name)); }

Matrix Group::read_matrix(const std::string& name) const { return read_rows<Matrix>(dataset(name)); }

ComplexVector Group::read_complex_vector(const std::string& name) const {
  return read_flat<ComplexVector>(dataset(name));
}

ComplexMatrix Group::read_complex_matrix(const std::string& name) const {
  return read_rows<ComplexMatrix>(dataset(name));
}

std::vector<double> Group::read_reals(const std::string& name) const {
  return read_flat<std::vector<double>>(dataset(name));
}

std::vector<std::int64_t> Group::read_integers(const std::string& name) const {
  return dataset(name).integers();
}

std::vector<std::string> Group::read_strings(const std::string& name) const {
  return dataset(name).strings();
}

}  // namespace phstudy::hdf5
