// Stores small arrays as attributes of an HDF5 group.
#pragma once

#include "io/hdf5/hdf5.hpp"

namespace phstudy::hdf5 {

/// A group whose attributes may be arrays. For a small array, an attribute costs a sixth of a dataset to
/// write.
class GroupWithArrays : public Group {
 public:
  explicit GroupWithArrays(Group group) : Group(std::move(group)) {}

  void set_array(const std::string& name, const Vector& values) const;
  void set_array(const std::string& name, const ComplexVector& values) const;
  /// Stored as [row, column].
  void set_array(const std::string& name, const ComplexMatrix& values) const;

  /// Each leaves `values` as it is if there is no such attribute.
  void get_array(const std::string& name, Vector& values) const;
  void get_array(const std::string& name, ComplexVector& values) const;
  void get_array(const std::string& name, ComplexMatrix& values) const;

 private:
  void write_elements(const std::string& name, const Shape& shape, std::int64_t type,
                      const void* elements) const;
  template <typename Values>
  void read_elements(const std::string& name, std::int64_t type, Values& values) const;
};

}  // namespace phstudy::hdf5
