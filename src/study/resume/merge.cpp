#include "study/resume/merge.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "parallel/stop_signals.hpp"
#include "study/analysis/answers.hpp"
#include "study/family/parametric_models.hpp"
#include "study/resume/kept_models.hpp"

namespace phstudy {
namespace {

constexpr std::size_t small_study = 100, problems_listed = 20;

/// The cases of `plan` in the order in which they are stored, so that each file is read once from end to end.
std::vector<std::pair<StoredPlace, std::size_t>> reading_order(const Plan& plan,
                                                               const FinishedWork& finished) {
  std::vector<std::pair<StoredPlace, std::size_t>> order;
  order.reserve(plan.size());
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const auto entry = finished.find(plan, index, true);
    if (!entry) {
      CaseSummary lost;
      plan.label(index, lost);
      throw std::runtime_error(
          fmt::format("{} was finished but is not in {}; every node must see that folder", lost.id,
                      parts_folder(plan.study().output).string()));
    }
    order.emplace_back(entry->place, index);
  }
  std::ranges::sort(order);
  return order;
}

CaseRecord read_for_merge(StoredCases& store, StoredPlace place) {
  try {
    return store.read(place);
  } catch (const DamagedPart& damage) {
    // The records before the damaged one are kept.
    PosixFile(store.parts()[place.file], O_WRONLY).truncate(place.position);
    throw std::runtime_error(
        fmt::format("{}; its cases from there on will be computed again", damage.what()));
  } catch (const hdf5::Error& damage) {
    const bool kept = place.kind == StoredPlace::Kind::kept;
    throw std::runtime_error(fmt::format("{}; {} to do without these results", damage.what(),
                                         kept ? "delete that file" : "pass --restart"));
  }
}

/// Changes when another run replaces the file.
std::filesystem::file_time_type stamp_of(const std::filesystem::path& file) {
  std::error_code absent;
  return std::filesystem::last_write_time(file, absent);
}

}  // namespace

Merge::Merge(const Plan& plan, StudyInfo info, const OutputPlace& place)
    : plan_(plan),
      info_(std::move(info)),
      place_(place),
      temporary_(place.folder() / (place.run() + "-results.tmp")) {}

Merge::~Merge() { discard_draft(); }

Merge::Draft& Merge::draft() { return draft_ ? *draft_ : draft_.emplace(temporary_, plan_, info_); }

void Merge::discard_draft() {
  draft_.reset();
  std::error_code ignored;
  std::filesystem::remove(temporary_, ignored);
}

void Merge::add(std::size_t index, CaseRecord record) {
  plan_.label(index, record.summary);
  draft().writer.add(record, index);
  draft().statistics.add(record.summary);
  draft().notes.add(record, index);
  draft().written[index] = true;
  draft().not_ok[index] = record.summary.status != Status::ok;
}

void Merge::add_new_models(const PosixFile& part, const std::function<bool()>& should_stop) {
  scan_part(part, [&](CaseSummary&& summary, std::uint64_t offset) {
    if (summary.status == Status::failed || should_stop()) return;
    auto match =
        std::ranges::lower_bound(cases_by_fingerprint_, std::pair(summary.fingerprint, std::size_t{0}));
    for (; match != cases_by_fingerprint_.end() && match->first == summary.fingerprint; ++match) {
      if (!draft().written[match->second]) add(match->second, read_part_record(part, offset));
    }
  });
}

void Merge::catch_up(const std::function<bool()>& should_stop) {
  const double now = age_.seconds();
  if (now < next_look_seconds_) return;
  const auto parts = list_files(place_.folder(), ".part");
  // Listing thousands of files on a shared file system is slow.
  next_look_seconds_ = now + std::max(0.05, 100.0 * (age_.seconds() - now));
  if (cases_by_fingerprint_.empty()) {
    cases_by_fingerprint_.reserve(plan_.size());
    for (std::size_t index = 0; index < plan_.size(); ++index)
      cases_by_fingerprint_.emplace_back(plan_.fingerprint(index), index);
    std::ranges::sort(cases_by_fingerprint_);
  }
  const std::set<std::string> seen_before = std::exchange(parts_seen_, {});
  for (const auto& path : parts) {
    const std::string& name = *parts_seen_.insert(path.filename().string()).first;
    if (!name.starts_with(place_.run()) || seen_before.contains(name)) continue;
    try {
      add_new_models(PosixFile(path, O_RDONLY), should_stop);
    } catch (const std::system_error&) {
      // The part has been joined to others, and comes again under a new name.
    } catch (const std::exception&) {
      discard_draft();
      next_look_seconds_ = infinity;
      return;
    }
  }
}

std::optional<Digest> Merge::finish(const TimeAccount& account, bool discard_kept,
                                    std::span<const ParametricRecord> parametric) {
  cases_by_fingerprint_ = decltype(cases_by_fingerprint_)();
  const auto stamp = stamp_of(place_.target());
  FinishedWork finished(plan_.study().output);
  for (const auto& [place, index] : reading_order(plan_, finished)) {
    if (stop_signal() != 0) return std::nullopt;
    if (!draft().written[index]) add(index, read_for_merge(finished.store(), place));
  }
  Digest digest;
  ResultsWriter& writer = draft().writer;
  for (std::size_t index = 0; index < plan_.size(); ++index) {
    if (plan_.size() <= small_study || (draft().not_ok[index] && digest.cases.size() < problems_listed)) {
      digest.cases.push_back(writer.summary(index));
    }
  }
  digest.statistics = draft().statistics.tables();
  writer.write_tables(digest.statistics);
  write_answers(writer.root(), draw_answers(draft().notes));
  write_parametric_records(writer.root(), parametric);
  for (const ParametricRecord& record : parametric) {
    if (record.result.model) digest.parametric.push_back(describe(record));
  }
  const FinishedWork::Turnover turnover = finished.turnover(plan_);
  digest.models_leaving = turnover.leaving;
  if (!discard_kept) digest.models_damaged = keep_models(turnover, finished.store(), place_, info_);
  if (!discard_kept) digest.models_leaving += keep_parametric_models(plan_.study(), parametric);
  digest.timing = account.closing_balance();
  writer.close(digest.timing);
  if (stamp_of(place_.target()) != stamp)
    throw std::runtime_error(fmt::format("another run has replaced {} meanwhile", place_.target().string()));
  PosixFile(temporary_, O_WRONLY).publish_as(place_.target());
  remove_saved_parametric_models(place_.folder());
  place_.clear(finished.store().parts());
  remove_kept_files(discard_kept ? list_files(kept_folder(place_.target()), kept_extension)
                                 : turnover.needless_files);
  remove_kept_files(kept_parametric_files(plan_.study(), parametric, discard_kept));
  return digest;
}

}  // namespace phstudy
