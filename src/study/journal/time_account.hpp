// Measures where a run's time goes.
#pragma once

#include <chrono>
#include <ctime>

#include "io/results/case_record.hpp"
#include "parallel/communicator.hpp"

namespace phstudy {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Of a POSIX clock, such as this thread's or this process's processor time.
inline double clock_seconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// Adds its lifetime to a sum.
class Charge {
 public:
  explicit Charge(double& seconds) : seconds_(seconds) {}
  ~Charge() { seconds_ += watch_.seconds(); }
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;

 private:
  double& seconds_;
  Stopwatch watch_;
};

/// Where one rank's time goes, from the moment that this is made.
class TimeAccount {
 public:
  RunTiming spent;
  double fit_cpu_seconds = 0.0;

  /// Turns `spent` into the sum over the ranks. Collective.
  void sum_over(const Communicator& world);
  /// The sum, with the time since then charged to the merge on every rank: the others wait for it.
  [[nodiscard]] RunTiming closing_balance() const;

 private:
  Stopwatch since_start_, since_sum_;
  /// Added to this process's processor time, it gives that of all ranks since the start.
  double cpu_offset_ = -clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
};

}  // namespace phstudy
