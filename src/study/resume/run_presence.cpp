#include "study/resume/run_presence.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <fstream>
#include <system_error>

#include "io/files/checksum.hpp"
#include "io/results/part_file.hpp"

namespace phstudy {
namespace {

constexpr std::chrono::seconds touch_interval(5);
/// Long enough for a busy file system to delay many touches.
constexpr std::time_t fresh_seconds = 60;

/// Containers on different nodes may share a host name, but not a boot.
std::string presence_suffix() {
  utsname system{};
  ::uname(&system);
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  return fmt::format("-{:016x}{}", checksum_of(std::string(system.nodename), boot), RunPresence::extension);
}

/// Asked of an open file, for which NFS goes to its server.
std::time_t time_of_change(const PosixFile& file) {
  struct stat status {};
  return ::fstat(file.descriptor(), &status) == 0 ? status.st_mtime : 0;
}

}  // namespace

RunPresence::RunPresence(const std::filesystem::path& folder, const std::string& run)
    : file_(folder / (run + presence_suffix()), O_WRONLY | O_CREAT), toucher_([this] {
        std::unique_lock lock(mutex_);
        while (!wake_.wait_for(lock, touch_interval, [this] { return ending_; }))
          ::futimens(file_.descriptor(), nullptr);
      }) {}

RunPresence::~RunPresence() {
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  wake_.notify_one();
  toucher_.join();
  ::unlink(file_.path().c_str());
}

bool RunPresence::is_fresh(const std::filesystem::path& file) const {
  try {
    return time_of_change(PosixFile(file, O_RDONLY)) + fresh_seconds > time_of_change(file_);
  } catch (const std::system_error&) {
    return false;
  }
}

std::map<std::string, bool> RunPresence::other_runs(bool alone_on_node) const {
  std::map<std::string, bool> runs;
  const std::string of_this_node = presence_suffix();
  for (const auto& file : list_files(file_.path().parent_path(), extension)) {
    if (file == file_.path()) continue;
    runs[run_of(file)] = !(alone_on_node && file.string().ends_with(of_this_node)) && is_fresh(file);
  }
  return runs;
}

}  // namespace phstudy
