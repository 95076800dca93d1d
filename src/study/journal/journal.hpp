// Saves a rank's finished cases while the run goes on.
#pragma once

#include <chrono>
#include <condition_variable>
#include <exception>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "io/files/posix_file.hpp"
#include "io/results/case_record.hpp"

namespace phstudy {

/// One rank's finished cases on their way into part files. A thread publishes what has gathered when it is
/// due, so neither a long case nor a slow disk holds the other up. It also joins every eight parts of a
/// size class into one, so the number of files grows with the logarithm of the run's length.
class Journal {
 public:
  /// `writer` starts the names of the files, and must be unique to this rank of this run.
  Journal(std::filesystem::path folder, std::string writer, double interval_seconds);
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// It is published after the interval, or after `within_seconds` if that is less. Throws if this write or
  /// an earlier one failed. The cases before it can still be published.
  void add(const CaseRecord& record, double within_seconds = infinity);
  /// Returns once every case added is in a part file.
  void publish();

 private:
  using Clock = std::chrono::steady_clock;

  void publish_when_due();
  void join_parts();
  std::filesystem::path next_name(std::string_view extension);

  std::filesystem::path folder_;
  std::string writer_;
  double interval_seconds_;

  /// Guards the members from here to the next mutex.
  std::mutex open_mutex_;
  std::condition_variable wake_;
  bool closing_ = false;
  /// Absent while nothing waits to be published.
  std::optional<Clock::time_point> due_;
  std::unique_ptr<PosixFile> open_;
  std::uint64_t open_size_ = 0;
  std::exception_ptr failure_;
  unsigned sequence_ = 0;

  std::mutex publish_mutex_;
  /// Those of level k were joined from eight of level k - 1.
  std::vector<std::vector<std::filesystem::path>> parts_by_level_{1};

  std::thread publisher_;
};

}  // namespace phstudy
