#include "study/resume/finished_work.hpp"

#include <algorithm>
#include <tuple>

namespace phstudy {
namespace {

std::vector<Fingerprint> fingerprints_of(const Plan& plan, std::size_t index, bool passing_too) {
  std::vector<Fingerprint> prints{plan.fingerprint(index)};
  if (const auto limit = plan.study().case_time_limit)
    prints.push_back(timed_out_fingerprint(prints[0], *limit));
  if (passing_too) prints.push_back(passing_failure_fingerprint(prints[0]));
  return prints;
}

auto preference(const FinishedWork::Entry& entry) { return std::tuple(entry.has_model, entry.place); }

}  // namespace

FinishedWork::FinishedWork(const std::filesystem::path& output)
    : store_(output, [this](CaseSummary&& summary, StoredPlace place) {
        entries_.push_back({summary.fingerprint, summary.status != Status::failed, place});
      }) {
  std::ranges::sort(entries_, {},
                    [](const Entry& entry) { return std::pair(entry.fingerprint, preference(entry)); });
}

std::optional<FinishedWork::Entry> FinishedWork::find(const Plan& plan, std::size_t index,
                                                      bool passing_too) const {
  std::optional<Entry> best;
  if (entries_.empty()) return best;
  for (const Fingerprint& print : fingerprints_of(plan, index, passing_too)) {
    const auto after = std::ranges::upper_bound(entries_, print, {}, &Entry::fingerprint);
    if (after == entries_.begin() || after[-1].fingerprint != print) continue;
    if (!best || preference(after[-1]) > preference(*best)) best = after[-1];
  }
  return best;
}

std::vector<Fingerprint> FinishedWork::outdated(const Plan& plan) const {
  std::vector<Fingerprint> wanted, unwanted;
  for (std::size_t index = 0; index < plan.size() && !entries_.empty(); ++index) {
    std::ranges::copy(fingerprints_of(plan, index, true), std::back_inserter(wanted));
  }
  std::ranges::sort(wanted);
  for (const Entry& entry : entries_) {
    if (!std::ranges::binary_search(wanted, entry.fingerprint)) unwanted.push_back(entry.fingerprint);
  }
  return unwanted;
}

}  // namespace phstudy
