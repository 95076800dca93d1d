#include "io/hdf5/hdf5_array_attributes.hpp"

#include <fmt/format.h>

#include <array>

#include "io/files/limits.hpp"
#include "io/hdf5/hdf5_library.hpp"

namespace phstudy::hdf5 {

void GroupWithArrays::write_elements(const std::string& name, const Shape& shape, std::int64_t type,
                                     const void* elements) const {
  constexpr std::string_view action = "write the attribute";
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const Handle space(
      check(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr), action, name));
  const Handle made(
      check(H5Acreate2(id(), name.c_str(), type, space.get(), H5P_DEFAULT, H5P_DEFAULT), action, name));
  if (H5Sget_simple_extent_npoints(space.get()) > 0)
    check(H5Awrite(made.get(), type, elements), action, name);
}

template <typename Values>
void GroupWithArrays::read_elements(const std::string& name, std::int64_t type, Values& values) const {
  constexpr std::string_view action = "read the attribute";
  constexpr int rank = Values::IsVectorAtCompileTime ? 1 : 2;
  if (!has_attribute(name)) return;
  const Handle stored(check(H5Aopen(id(), name.c_str(), H5P_DEFAULT), action, name));
  const Handle space(check(H5Aget_space(stored.get()), action, name));
  std::array<hsize_t, H5S_MAX_RANK> extents{1, 1};
  const auto stored_rank =
      check(H5Sget_simple_extent_dims(space.get(), extents.data(), nullptr), action, name);
  const auto size = static_cast<double>(extents[0]) * static_cast<double>(extents[1]);
  if (stored_rank != rank || size > limits::dataset_elements)
    fail(fmt::format("'{}' has the wrong shape", name));
  // Row-major elements read as the transpose.
  values.resize(static_cast<Index>(extents[rank - 1]), rank == 1 ? 1 : static_cast<Index>(extents[0]));
  if (size > 0) check(H5Aread(stored.get(), type, values.data()), action, name);
  if constexpr (rank == 2) values = Values(values.transpose());
}

void GroupWithArrays::set_array(const std::string& name, const Vector& values) const {
  write_elements(name, {values.size()}, H5T_NATIVE_DOUBLE, values.data());
}

void GroupWithArrays::set_array(const std::string& name, const ComplexVector& values) const {
  write_elements(name, {values.size()}, library().complex, values.data());
}

void GroupWithArrays::set_array(const std::string& name, const ComplexMatrix& values) const {
  const ComplexMatrix transposed = values.transpose();
  write_elements(name, {values.rows(), values.cols()}, library().complex, transposed.data());
}

void GroupWithArrays::get_array(const std::string& name, Vector& values) const {
  read_elements(name, H5T_NATIVE_DOUBLE, values);
}

void GroupWithArrays::get_array(const std::string& name, ComplexVector& values) const {
  read_elements(name, library().complex, values);
}

void GroupWithArrays::get_array(const std::string& name, ComplexMatrix& values) const {
  read_elements(name, library().complex, values);
}

}  // namespace phstudy::hdf5
