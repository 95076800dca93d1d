// What a run tells its user on standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace phstudy {

/// Finished work.
struct Tally {
  std::uint64_t cases = 0;
  std::uint64_t failed = 0;
  double estimated_seconds = 0.0;
  double measured_seconds = 0.0;

  Tally& operator+=(const Tally& other);
};

/// How far a long case has come.
struct CaseProgress {
  /// Empty once the case has ended.
  std::string id;
  std::string stage;
  /// Of its latest model; 0 before there is one.
  std::int64_t order = 0;
  double error = 0.0;
};

/// automatic: a bar on a terminal, and lines elsewhere.
enum class ProgressStyle { automatic, bar, lines, none };

/// Shows on standard error how far a run is, and the time left.
class Progress {
 public:
  /// `reused` cases were finished before; `total` is what this run has to do.
  Progress(ProgressStyle style, std::size_t reused, const Tally& total);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Prints only if it is time to. `oldest` is the long case that began first, if any is in flight.
  void update(const Tally& done, const CaseProgress* oldest);

 private:
  ProgressStyle style_;
  std::size_t reused_;
  Tally total_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_seconds_;
  bool bar_shown_ = false;
};

/// Such as "350 ms", "12 s", "4.5 min" or "26 h".
std::string duration_text(double seconds);

/// "1 case", "2 cases".
std::string counted(std::size_t count, std::string_view noun);

/// A line on standard error.
void tell(std::string_view message);
/// The first few, and how many more there are.
void tell_warnings(const std::vector<std::string>& warnings);

}  // namespace phstudy
