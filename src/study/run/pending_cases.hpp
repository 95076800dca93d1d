// Turns the cases that remain to be computed into tasks.
#pragma once

#include "study/journal/crash_record.hpp"
#include "study/plan/schedule.hpp"
#include "study/resume/finished_work.hpp"
#include "study/run/progress.hpp"
#include "study/run/task.hpp"

namespace phstudy {

/// Splits `pending` into rounds that run one after another. All are in the first, but for those that
/// `history` wants in small company.
std::vector<std::vector<std::uint32_t>> split_into_rounds(const Plan& plan,
                                                          const std::vector<std::uint32_t>& pending,
                                                          const CrashHistory& history);

/// The cases of a plan that remain to be computed, as tasks for groups of ranks.
class PendingCases {
 public:
  /// `pending` lists their indices. `plan` and `history` must outlive this object.
  PendingCases(const Plan& plan, const std::vector<std::uint32_t>& pending, const CrashHistory& history,
               const Capacity& capacity);

  [[nodiscard]] const CaseQueue& queue() const { return queue_; }
  std::vector<Task> take(int group_size, const Tally& done);

 private:
  const Plan& plan_;
  const CrashHistory& history_;
  CaseQueue queue_;
};

}  // namespace phstudy
