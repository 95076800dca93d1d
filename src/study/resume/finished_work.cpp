#include "study/resume/finished_work.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>

namespace phstudy {
namespace {

std::vector<Fingerprint> fingerprints_of(const Plan& plan, std::size_t index, bool passing_too) {
  std::vector<Fingerprint> prints{plan.fingerprint(index)};
  if (plan.study().case_time_limit) prints.push_back(cut_short_fingerprint(prints[0]));
  if (passing_too) prints.push_back(passing_failure_fingerprint(prints[0]));
  return prints;
}

auto preference(const FinishedWork::Entry& entry) {
  return std::tuple(entry.has_model, entry.has_model ? entry.time_limit : 0.0, entry.place);
}

bool is_kept_model(const FinishedWork::Entry& entry) { return entry.place.kind == StoredPlace::Kind::kept; }

/// Of the entries of one fingerprint, none of which stays in the results.
void note_leaving_model(std::span<const FinishedWork::Entry> equals, FinishedWork::Turnover& turnover) {
  const FinishedWork::Entry* best = nullptr;
  for (const FinishedWork::Entry& entry : equals) {
    if (entry.has_model && !is_kept_model(entry)) best = &entry;
  }
  if (best == nullptr) return;
  ++turnover.leaving;
  const auto is_copy = [&](const auto& entry) {
    return is_kept_model(entry) && entry.seconds == best->seconds;
  };
  if (std::ranges::none_of(equals, is_copy)) turnover.to_keep.push_back(best->place);
}

}  // namespace

FinishedWork::FinishedWork(const std::filesystem::path& output)
    : store_(output, [this](CaseSummary&& summary, StoredPlace place) { note(summary, place); }) {
  store_.visit_kept([this](CaseSummary&& summary, StoredPlace place) { note(summary, place); });
  std::ranges::sort(entries_, {},
                    [](const Entry& entry) { return std::pair(entry.fingerprint, preference(entry)); });
}

void FinishedWork::note(const CaseSummary& summary, StoredPlace place) {
  entries_.push_back({summary.fingerprint, summary.status != Status::failed,
                      std::isnan(summary.time_limit) ? infinity : summary.time_limit, summary.seconds,
                      place});
}

std::optional<FinishedWork::Entry> FinishedWork::find(const Plan& plan, std::size_t index,
                                                      bool passing_too) const {
  std::optional<Entry> best;
  if (entries_.empty()) return best;
  const double time_limit = plan.study().case_time_limit.value_or(infinity);
  for (const Fingerprint& print : fingerprints_of(plan, index, passing_too)) {
    auto entry = std::ranges::lower_bound(entries_, print, {}, &Entry::fingerprint);
    for (; entry != entries_.end() && entry->fingerprint == print; ++entry) {
      if (!entry->place.current || entry->time_limit < time_limit) continue;
      if (!best || preference(*entry) > preference(*best)) best = *entry;
    }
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
    if (!is_kept_model(entry) && !std::ranges::binary_search(wanted, entry.fingerprint))
      unwanted.push_back(entry.fingerprint);
  }
  return unwanted;
}

std::vector<Fingerprint> FinishedWork::covered_by(const Plan& plan) const {
  std::vector<Fingerprint> covered;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const auto chosen = find(plan, index, false);
    if (!chosen || !chosen->has_model) continue;
    covered.push_back(chosen->fingerprint);
    if (std::isinf(chosen->time_limit)) covered.push_back(cut_short_fingerprint(chosen->fingerprint));
  }
  std::ranges::sort(covered);
  return covered;
}

FinishedWork::Turnover FinishedWork::turnover(const Plan& plan) const {
  const std::vector<Fingerprint> covered = covered_by(plan);
  Turnover turnover;
  std::vector<bool> needed(store_.kept_files().size());
  bool results_stay = false;
  for (auto first = entries_.begin(); first != entries_.end();) {
    const auto end =
        std::ranges::upper_bound(first, entries_.end(), first->fingerprint, {}, &Entry::fingerprint);
    const bool stays = std::ranges::binary_search(covered, first->fingerprint);
    if (!stays) note_leaving_model(std::span<const Entry>(&*first, end - first), turnover);
    for (; first != end; ++first) {
      if (!stays && is_kept_model(*first)) needed[first->place.file] = true;
      if (stays && first->has_model && first->place.kind == StoredPlace::Kind::results) results_stay = true;
    }
  }
  std::ranges::sort(turnover.to_keep);
  const auto in_results = [](StoredPlace place) { return place.kind == StoredPlace::Kind::results; };
  turnover.all_of_results = !results_stay && turnover.to_keep.size() == turnover.leaving &&
                            std::ranges::all_of(turnover.to_keep, in_results);
  for (std::size_t file = 0; file < needed.size(); ++file) {
    if (!needed[file]) turnover.needless_files.push_back(store_.kept_files()[file]);
  }
  return turnover;
}

}  // namespace phstudy
