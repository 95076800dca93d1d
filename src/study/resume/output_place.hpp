// Checks that a run may write its output, and holds the output for it.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "io/files/posix_file.hpp"
#include "study/plan/plan.hpp"
#include "study/resume/run_presence.hpp"

namespace phstudy {

/// Throws unless the study may write its output: there is nothing there, or only its own earlier work, or
/// `force` is set. Changes nothing.
void check_output(const Study& study, bool force);

/// `phstudy fit` has no name to know its results by, so it looks for one of its devices in them.
void check_shared_devices(const Plan& plan);

/// The folder of parts, made and locked. A whole run excludes every other, and a shard excludes itself. The
/// lock is the kernel's, so it goes when the process does. Where locks are lacking or local to a node, runs
/// still do not harm each other: no two ever write one file, and none removes the files of one that shows
/// signs of life.
class OutputPlace {
 public:
  /// Throws if the folder cannot be written, or another run still holds it after a few seconds.
  OutputPlace(const std::filesystem::path& output, Shard shard, std::string run);
  /// Takes the folder away if this run has left nothing in it.
  ~OutputPlace();
  OutputPlace(const OutputPlace&) = delete;
  OutputPlace& operator=(const OutputPlace&) = delete;

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] const std::string& run() const { return run_; }
  /// Whether the lock has let in a run that may still be going.
  [[nodiscard]] bool has_company() const;
  /// The output, with a symbolic link followed.
  [[nodiscard]] std::filesystem::path target() const { return folder_.parent_path() / folder_.stem(); }
  /// Removes what a complete results file has made needless.
  void clear(const std::vector<std::filesystem::path>& merged_parts) const;

 private:
  bool try_lock(Shard shard);
  /// Of `files`, all but those of other runs that may still be going.
  void remove_unless_in_use(std::vector<std::filesystem::path> files) const;
  void remove_leftovers() const;

  std::filesystem::path folder_;
  std::string run_;
  bool whole_run_;
  std::unique_ptr<PosixFile> lock_;
  /// No other run of this node can be using the folder.
  bool alone_ = false;
  std::unique_ptr<RunPresence> presence_;
};

}  // namespace phstudy
