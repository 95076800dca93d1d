#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>

#include <fstream>

#include "io/hdf5/hdf5_library.hpp"
#include "io/hdf5/hdf5_sharing.hpp"

namespace phstudy::hdf5 {
namespace {

bool reads_files_apart = false;

/// Left alone, the cache answers the misses of a pass over many devices or cases by growing to hundreds of
/// megabytes. It still grows at once for a single large entry, such as the names of a large group.
void keep_metadata_cache_small(hid_t access) {
  H5AC_cache_config_t cache{};
  cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
  if (H5Pget_mdc_config(access, &cache) < 0) return;
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = std::size_t{256} << 10;
  cache.max_size = std::size_t{128} << 20;
  cache.incr_mode = H5C_incr__off;
  cache.decr_mode = H5C_decr__off;
  cache.flash_incr_mode = H5C_flash_incr__add_space;
  cache.flash_multiple = 2.0;
  H5Pset_mdc_config(access, &cache);
}

Handle file_access() {
  library();
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_sec2(access.get());
  keep_metadata_cache_small(access.get());
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  H5Pset_file_locking(access.get(), false, true);
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
  return access;
}

Handle reading_access() {
  Handle access = file_access();
  if (reads_files_apart) H5Pset_fapl_stdio(access.get());
  return access;
}

Handle writing_access() {
  Handle access = file_access();
  // The format of HDF5 1.8 indexes large groups, and MATLAB and Octave read it.
  H5Pset_libver_bounds(access.get(), H5F_LIBVER_V18, H5F_LIBVER_V18);
  // Values are written at once, so that a failure shows in the call and not in a destructor.
  H5Pset_sieve_buf_size(access.get(), 0);
  H5Pset_fclose_degree(access.get(), H5F_CLOSE_STRONG);
  return access;
}

Handle create_with(const std::string& name, const Handle& access, const std::string& label) {
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  H5Pset_obj_track_times(creation.get(), false);
  const hid_t file = H5Fcreate(name.c_str(), H5F_ACC_TRUNC, creation.get(), access.get());
  if (file < 0) throw Error(fmt::format("{}: cannot write: {}", label, last_error()));
  return Handle(file);
}

Handle open_with(const std::string& name, const Handle& access, const std::string& label) {
  const hid_t file = H5Fopen(name.c_str(), H5F_ACC_RDONLY, access.get());
  if (file >= 0) return Handle(file);
  std::string reason = last_error();
  if (reason.starts_with("truncated file")) reason = "the HDF5 file is truncated";
  if (reason.starts_with("file signature not found")) reason = "it is not an HDF5 file";
  throw Error(fmt::format("{}: cannot read: {}", label, reason));
}

/// A file whose closing fails stays half open in the library, and is never freed. After a failed flush, the
/// last writes are therefore sent to memory, where on a full disk they mostly succeed.
void divert_writes(hid_t file) {
  void* descriptor = nullptr;
  if (H5Fget_vfd_handle(file, H5P_DEFAULT, &descriptor) < 0) return;
  const int sink = memfd_create("discarded", MFD_CLOEXEC);
  if (sink < 0) return;
  dup2(sink, *static_cast<int*>(descriptor));
  ::close(sink);
}

}  // namespace

void read_files_apart() { reads_files_apart = true; }

bool is_hdf5(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  // The signature follows a user block of 0, 512, 1024, ... bytes.
  constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";
  std::ifstream file(path, std::ios::binary);
  std::array<char, signature.size()> bytes{};
  for (std::streamoff at = 0; file.seekg(at).read(bytes.data(), bytes.size()); at = at == 0 ? 512 : 2 * at) {
    if (std::string_view(bytes.data(), bytes.size()) == signature) return true;
  }
  return false;
}

File::File(Handle handle, const std::string& label, bool writes_to_disk)
    : Group(std::move(handle), std::make_shared<const std::string>(label), "/"),
      writes_to_disk_(writes_to_disk) {}

File File::open(const std::filesystem::path& path) {
  // Opening a pipe would wait for ever.
  std::error_code error;
  if (const auto status = std::filesystem::status(path, error); exists(status) && !is_regular_file(status)) {
    throw Error(fmt::format("{}: cannot read: it is not a regular file", path.string()));
  }
  return {open_with(path.string(), reading_access(), path.string()), path.string(), false};
}

File File::create(const std::filesystem::path& path, const std::filesystem::path& shown_as) {
  const std::string label = (shown_as.empty() ? path : shown_as).string();
  return {create_with(path.string(), writing_access(), label), label, true};
}

File& File::operator=(File&& other) noexcept {
  if (this == &other) return *this;
  shut();
  writes_to_disk_ = other.writes_to_disk_;
  Group::operator=(std::move(other));
  return *this;
}

File::~File() { shut(); }

std::string File::shut() noexcept {
  const hid_t file = handle_.release();
  if (file < 0) return {};
  std::string reason;
  if (writes_to_disk_ && H5Fflush(file, H5F_SCOPE_LOCAL) < 0) {
    reason = last_error();
    divert_writes(file);
  }
  if (H5Fclose(file) < 0 && reason.empty()) reason = last_error();
  return reason;
}

void File::close() {
  if (const std::string reason = shut(); !reason.empty()) fail("cannot write: " + reason);
}

}  // namespace phstudy::hdf5
