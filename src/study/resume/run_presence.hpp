// Tells which runs are using a folder of parts, where locks do not reach from one node to another.
#pragma once

#include <condition_variable>
#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "io/files/posix_file.hpp"

namespace phstudy {

/// An empty file, named after the run and its node, that a thread touches every few seconds.
class RunPresence {
 public:
  RunPresence(const std::filesystem::path& folder, const std::string& run);
  ~RunPresence();
  RunPresence(const RunPresence&) = delete;
  RunPresence& operator=(const RunPresence&) = delete;

  /// Whether `file` has changed within the last minute, by the file system's own clock.
  [[nodiscard]] bool is_fresh(const std::filesystem::path& file) const;
  /// Every other run that has left its file, and whether it may still be going. With `alone_on_node`, which
  /// a lock proves, those of this node are not.
  [[nodiscard]] std::map<std::string, bool> other_runs(bool alone_on_node) const;

  static constexpr std::string_view extension = ".run";

 private:
  PosixFile file_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool ending_ = false;
  std::thread toucher_;
};

}  // namespace phstudy
