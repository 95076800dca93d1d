// Checks that a run may write its output, and holds the output for it.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "io/files/posix_file.hpp"
#include "study/plan/plan.hpp"

namespace phstudy {

/// Throws unless the study may write its output: there is nothing there, or only its own earlier work, or
/// `force` is set. Changes nothing.
void check_output(const Study& study, bool force);

/// `phstudy fit` has no name to know its results by, so it looks for one of its devices in them.
void check_shared_devices(const Plan& plan);

/// The folder of parts, made and locked. A whole run excludes every other, and a shard excludes itself. The
/// lock is the kernel's, so it goes when the process does. Where the file system has no locks, runs still do
/// not corrupt each other, because no two ever write one file.
class OutputPlace {
 public:
  /// Throws if the folder cannot be written, or another run still holds it after a few seconds.
  OutputPlace(const std::filesystem::path& output, Shard shard);
  /// Takes the folder away if this run has left nothing in it.
  ~OutputPlace();
  OutputPlace(const OutputPlace&) = delete;
  OutputPlace& operator=(const OutputPlace&) = delete;

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// The output, with a symbolic link followed.
  [[nodiscard]] std::filesystem::path target() const { return folder_.parent_path() / folder_.stem(); }
  /// Removes what a complete results file has made needless.
  void clear(const std::vector<std::filesystem::path>& merged_parts) const;

 private:
  bool try_lock(Shard shard);

  std::filesystem::path folder_;
  bool whole_run_;
  std::unique_ptr<PosixFile> lock_;
  /// No other run can be using the folder.
  bool alone_ = false;
};

}  // namespace phstudy
