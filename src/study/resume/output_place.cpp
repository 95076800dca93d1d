#include "study/resume/output_place.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <set>
#include <system_error>
#include <thread>

#include "io/files/text.hpp"
#include "io/results/part_file.hpp"
#include "io/results/restart_note.hpp"
#include "io/results/results_file.hpp"
#include "parallel/mpi_session.hpp"
#include "study/journal/time_account.hpp"

namespace phstudy {
namespace {

/// The ranks of a killed launcher take a moment to follow it.
constexpr double lock_patience_seconds = 4.0;

[[noreturn]] void refuse_output(const std::filesystem::path& output, std::string_view cause) {
  throw std::runtime_error(
      fmt::format("{}: {}; choose another output, or pass --force to replace it", output.string(), cause));
}

void remove_files(const std::vector<std::filesystem::path>& files) {
  std::error_code ignored;
  for (const auto& file : files) std::filesystem::remove(file, ignored);
}

}  // namespace

void check_output(const Study& study, bool force) {
  const auto& output = study.output;
  std::error_code unreachable;
  const auto status = std::filesystem::status(output, unreachable);
  if (!output.has_filename() || (exists(status) && !is_regular_file(status))) {
    throw std::runtime_error(fmt::format("{}: the output must be a plain file", output.string()));
  }
  if (force) return;
  const auto require_own = [&](const std::string& owner, std::string_view holds) {
    if (owner != study.name)
      refuse_output(output, fmt::format("it holds {} of the study {}", holds, quote(owner)));
  };
  if (const auto manifest = read_manifest(parts_folder(output)))
    require_own(manifest->info.name, "unfinished work");
  // mktemp leaves an empty file.
  if (!exists(status) || std::filesystem::file_size(output) == 0) return;
  if (!is_results_file(output)) refuse_output(output, "it exists and is not a results file");
  require_own(hdf5::File::open(output).string_attribute("name"), "the results");
  if (::access(output.c_str(), W_OK) != 0) refuse_output(output, "it is write-protected");
}

void check_shared_devices(const Plan& plan) {
  const auto& output = plan.study().output;
  if (!is_results_file(output)) return;
  const auto names = hdf5::File::open(output).group("summary").read_strings("device");
  const std::set<std::string_view> stored(names.begin(), names.end());
  for (std::size_t index = 0; index < plan.size(); ++index) {
    if (stored.contains(plan.device(index).listing.name)) return;
  }
  if (!names.empty())
    refuse_output(output, fmt::format("it holds the results of other devices, such as {}", quote(names[0])));
}

OutputPlace::OutputPlace(const std::filesystem::path& output, Shard shard, std::string run)
    : folder_(parts_folder(output)), run_(std::move(run)), whole_run_(shard.count == 1) {
  for (const Stopwatch waited; !try_lock(shard);) {
    if (waited.seconds() > lock_patience_seconds) {
      const bool lone_task = !launcher_rank() && std::getenv("SLURM_STEP_NUM_TASKS") != nullptr;
      throw std::runtime_error(
          fmt::format("{}: another run is writing it{}", output.string(),
                      lone_task ? "; if srun started these tasks as one run, it needs --mpi=pmix" : ""));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  presence_ = std::make_unique<RunPresence>(folder_, run_);
  if (whole_run_) remove_leftovers();
}

bool OutputPlace::has_company() const {
  return whole_run_ &&
         std::ranges::any_of(presence_->other_runs(alone_), [](const auto& run) { return run.second; });
}

void OutputPlace::remove_unless_in_use(std::vector<std::filesystem::path> files) const {
  const std::map<std::string, bool> going = presence_->other_runs(alone_);
  std::erase_if(files, [&](const std::filesystem::path& file) {
    if (const auto run = going.find(run_of(file)); run != going.end()) return run->second;
    // A run that ends in order leaves no temporary file, so this one's presence may just not show here yet.
    return file.extension() != ".part" && file.extension() != ".marker" && presence_->is_fresh(file);
  });
  remove_files(files);
}

void OutputPlace::remove_leftovers() const {
  // In this order, because the second kind tells whose the first are.
  for (const std::string_view extension : {std::string_view(".tmp"), RunPresence::extension})
    remove_unless_in_use(list_files(folder_, extension));
}

bool OutputPlace::try_lock(Shard shard) {
  std::error_code failure;
  std::filesystem::create_directories(folder_, failure);
  if (failure) throw std::system_error(failure, fmt::format("cannot create {}", folder_.string()));
  try {
    lock_ = std::make_unique<PosixFile>(folder_ / "lock", O_RDWR | O_CREAT);
  } catch (const std::system_error& error) {
    if (error.code().value() == ENOENT) return false;
    throw;
  }
  struct flock range {};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(shard.index);
  range.l_len = whole_run_ ? 0 : 1;
  const bool locked = ::fcntl(lock_->descriptor(), F_SETLK, &range) == 0;
  if (!locked && (errno == EACCES || errno == EAGAIN)) return false;
  // The run that held the lock may have removed the file on its way out.
  struct stat held {};
  struct stat named {};
  if (::fstat(lock_->descriptor(), &held) != 0 || ::stat(lock_->path().c_str(), &named) != 0) return false;
  alone_ = locked && whole_run_;
  return held.st_ino == named.st_ino;
}

OutputPlace::~OutputPlace() {
  std::vector<std::filesystem::path> own = list_files(folder_, ".tmp");
  std::erase_if(own, [this](const std::filesystem::path& file) { return run_of(file) != run_; });
  remove_files(own);
  presence_.reset();
  std::error_code ignored;
  using Entries = std::filesystem::directory_iterator;
  Entries entry(folder_, ignored);
  while (entry != Entries() && entry->path() == lock_->path()) entry.increment(ignored);
  if (entry != Entries() || !whole_run_) return;
  std::filesystem::remove(lock_->path(), ignored);
  // NFS keeps a stand-in for a removed file until it is closed.
  lock_.reset();
  std::filesystem::remove(folder_, ignored);
}

void OutputPlace::clear(const std::vector<std::filesystem::path>& merged_parts) const {
  // Without a manifest, readers look at the results file alone.
  remove_files({folder_ / "manifest"});
  // Were this run killed here, the parts from before a restart must not outlast its note, and the others
  // must.
  if (const auto earlier = runs_before_restart(folder_)) {
    std::vector<std::filesystem::path> set_aside = merged_parts;
    std::erase_if(set_aside,
                  [&](const std::filesystem::path& part) { return !earlier->contains(run_of(part)); });
    remove_files(set_aside);
    end_restart(folder_);
  }
  remove_unless_in_use(merged_parts);
  remove_unless_in_use(list_files(folder_, ".marker"));
  remove_leftovers();
}

}  // namespace phstudy
