// Passes the progress of a long fit on to the root, at a rate that many ranks together can afford.
#pragma once

#include "identify/fit.hpp"
#include "study/journal/time_account.hpp"
#include "study/run/dispatcher.hpp"

namespace phstudy {

/// Lives as long as one fit. A short case sends nothing.
class CaseReporter {
 public:
  CaseReporter(Dispatcher& dispatcher, const Task& task, int world_size)
      : dispatcher_(dispatcher), task_(task), reports_a_second_(reports_a_second_in_all / world_size) {}

  void note(const FitProgress& progress) {
    unsent_ = CaseProgress{task_.summary.id, std::string(progress.stage), progress.order, progress.error};
    send_if_due();
  }

  /// To be called whenever the fit polls, so that a report that was held back still goes out.
  void send_if_due() {
    if (!unsent_) return;
    const double age = watch_.seconds();
    if (std::max(age, task_.estimated_seconds) < long_case_seconds ||
        sent_ > first_reports + age * reports_a_second_)
      return;
    dispatcher_.report(std::move(*unsent_));
    unsent_.reset();
    ++sent_;
  }

  /// Takes the case off the display.
  void close() {
    if (sent_ > 0) dispatcher_.report({});
  }

 private:
  static constexpr double long_case_seconds = 0.5, reports_a_second_in_all = 1000.0, first_reports = 4.0;

  Dispatcher& dispatcher_;
  const Task& task_;
  double reports_a_second_;
  Stopwatch watch_;
  std::optional<CaseProgress> unsent_;
  int sent_ = 0;
};

}  // namespace phstudy
