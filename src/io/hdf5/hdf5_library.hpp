// The HDF5 library's own interface, and the state that the wrapper keeps of it.
#pragma once

#include <hdf5.h>

#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "io/hdf5/hdf5.hpp"

/// What the hdf5_*.cpp files share. Nothing else includes the library's own header.
namespace phstudy::hdf5 {

static_assert(std::is_same_v<hid_t, std::int64_t>, "HDF5 1.10 or newer is needed");

/// Types and property lists that are made once and kept for the life of the process.
struct Library {
  hid_t utf8_string, complex;
  hid_t link_creation, group_creation, compact_dataset, contiguous_dataset;
  /// Refuses links into other files.
  hid_t link_access;
};

/// Sets the library up on the first call.
const Library& library();

/// The innermost cause of the last failed call. Any other call into HDF5 erases it.
std::string last_error();

/// Reads `count` strings of the file type `type`; `read` fills a buffer in the memory type that it is given.
std::vector<std::string> read_strings_with(const Object& owner, hid_t type, std::size_t count,
                                           const std::function<void(hid_t, void*)>& read);

/// Lets datasets written with h5py's compression="lzf" be read.
void register_lzf_decoder();

}  // namespace phstudy::hdf5
