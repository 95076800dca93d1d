// For a process in which other code, such as h5py, may use the same HDF5 library.
#pragma once

namespace phstudy::hdf5 {

/// Within one driver, the library joins all opens of a file, and refuses one whose locking differs from the
/// first. After this call, files are read through a driver that others do not use.
void read_files_apart();

}  // namespace phstudy::hdf5
