// Finds the case or input file that is to blame when runs die.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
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
  /// Why the work should not be tried again, or nothing. Two crashes are enough. SIGKILL can come from the
  /// kernel when memory runs out but also from anyone else, so it takes five, and only if `count_kills`.
  [[nodiscard]] std::string verdict(std::uint64_t key, bool count_kills) const;

 private:
  /// For each key, the runs that died and the signal, if it was one that can be caught.
  std::map<std::uint64_t, std::map<std::string, int>> deaths_;
};

}  // namespace phstudy
