#include "study/run/pending_cases.hpp"

namespace phstudy {
namespace {

std::vector<QueuedCase> queued_cases(const Plan& plan, const std::vector<std::uint32_t>& pending,
                                     const CrashHistory& history, const Capacity& capacity) {
  double total_seconds = 0.0;
  for (const std::uint32_t index : pending) total_seconds += plan.cost(index).seconds;
  std::vector<QueuedCase> cases;
  cases.reserve(pending.size());
  for (const std::uint32_t index : pending) {
    const CostEstimate cost = plan.cost(index);
    cases.push_back({index, ranks_for_case(cost, total_seconds, capacity), cost.seconds,
                     history.suspects(plan.crash_key(index))});
  }
  return cases;
}

}  // namespace

std::vector<std::vector<std::uint32_t>> split_into_rounds(const Plan& plan,
                                                          const std::vector<std::uint32_t>& pending,
                                                          const CrashHistory& history) {
  std::vector<std::vector<std::uint32_t>> rounds(1);
  std::multimap<std::size_t, std::uint32_t, std::greater<>> by_company;
  for (const std::uint32_t index : pending) {
    if (const auto company = history.largest_company(plan.crash_key(index))) {
      by_company.emplace(*company, index);
    } else {
      rounds.front().push_back(index);
    }
  }
  for (const auto& [company, index] : by_company) {
    if (rounds.size() == 1 || rounds.back().size() >= company) rounds.emplace_back();
    rounds.back().push_back(index);
  }
  return rounds;
}

PendingCases::PendingCases(const Plan& plan, const std::vector<std::uint32_t>& pending,
                           const CrashHistory& history, const Capacity& capacity)
    : plan_(plan),
      history_(history),
      queue_(queued_cases(plan, pending, history, capacity), capacity.ranks) {}

std::vector<Task> PendingCases::take(int group_size, const Tally& done) {
  // Until some cases are timed, the estimates are taken to be far too low.
  const double slowness = (done.measured_seconds + 0.1) / (done.estimated_seconds + 0.001);
  std::vector<Task> tasks;
  for (const QueuedCase& queued : queue_.take(group_size, slowness)) {
    const ScannedDevice scanned = plan_.device(queued.index);
    const DeviceListing& device = scanned.listing;
    Task& task = tasks.emplace_back();
    task.file = device.file;
    task.entry = device.entry;
    task.device_fingerprint = device.fingerprint;
    task.remark = device.remark;
    task.cached = scanned.cached;
    task.band = plan_.at(queued.index).band;
    task.variant = plan_.at(queued.index).variant;
    task.crash_key = plan_.crash_key(queued.index);
    task.estimated_seconds = queued.seconds;
    task.save_within_seconds = queue_.save_within_seconds(slowness);
    task.threaded = plan_.cost(queued.index).useful_ranks > 1;
    task.suspect = queued.suspect;
    plan_.label(queued.index, device, task.summary);
    task.summary.ports = device.ports;
    task.summary.fingerprint = plan_.fingerprint(queued.index);
    task.summary.message = device.error;
    if (const std::string verdict = history_.verdict(task.crash_key, true); !verdict.empty()) {
      task.summary.message = verdict + "; --retry-failed tries it again";
    }
  }
  return tasks;
}

}  // namespace phstudy
