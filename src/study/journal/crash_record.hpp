// Finds the case or input file that is to blame when runs die.
#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>

#include "io/files/posix_file.hpp"

// Each rank keeps, in a small file, the key of what it is working on. A rank that dies leaves the key behind,
// and later runs count these to find the case that is to blame.
namespace phstudy {

/// A process has at most one.
class WorkMarker {
 public:
  /// `writer` is "<run>-<rank>".
  WorkMarker(const std::filesystem::path& folder, const std::string& writer);
  ~WorkMarker();

  /// `key` is not 0.
  void begin(std::uint64_t key) const;
  void end() const;

 private:
  PosixFile file_;
};

class CrashHistory {
 public:
  CrashHistory() = default;
  explicit CrashHistory(const std::filesystem::path& folder);

  /// Whether a run has ever died during this work.
  [[nodiscard]] bool suspects(std::uint64_t key) const { return deaths_.contains(key); }
  /// A launcher may kill every rank when one dies, and all their cases then look alike. So work that has been
  /// killed twice runs in ever smaller company, until it finishes or is killed alone. This is the most cases
  /// that may be in flight with it, itself included; absent if any number may.
  [[nodiscard]] std::optional<std::size_t> largest_company(std::uint64_t key) const;
  /// Why the work should not be tried again, or nothing. Two crashes are enough. SIGKILL can come from the
  /// kernel when memory runs out but also from anyone else, so it takes five, two of them with nothing else
  /// in flight, and only if `count_kills`.
  [[nodiscard]] std::string verdict(std::uint64_t key, bool count_kills) const;

 private:
  /// The runs that died during one piece of work.
  struct Deaths {
    /// Those that a signal ended which can be caught, and the latest such signal.
    int crashes = 0, last_signal = 0;
    /// The others; those of them with nothing else in flight; and the fewest cases that were.
    int kills = 0, kills_alone = 0;
    std::size_t least_company = std::numeric_limits<std::size_t>::max();
  };

  std::map<std::uint64_t, Deaths> deaths_;
};

}  // namespace phstudy
