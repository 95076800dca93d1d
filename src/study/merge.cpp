#include "study/merge.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "parallel/stop_signals.hpp"
#include "study/finished_work.hpp"
#include "study/statistics.hpp"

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
    PosixFile(store.parts()[place.source - 1], O_WRONLY).truncate(place.position);
    throw std::runtime_error(
        fmt::format("{}; its cases from there on will be computed again", damage.what()));
  } catch (const hdf5::Error& damage) {
    throw std::runtime_error(fmt::format("{}; pass --restart to do without these results", damage.what()));
  }
}

std::optional<Digest> write_results(const Plan& plan, const StudyInfo& info, FinishedWork& finished,
                                    const std::filesystem::path& path, const TimeAccount& account) {
  ResultsWriter writer(path, plan.study().output, info);
  StatisticsCollector statistics;
  std::vector<bool> listed(plan.size());
  for (const auto& [place, index] : reading_order(plan, finished)) {
    if (stop_signal() != 0) return std::nullopt;
    CaseRecord record = read_for_merge(finished.store(), place);
    plan.label(index, record.summary);
    writer.add(record, index);
    statistics.add(record.summary);
    listed[index] = plan.size() <= small_study || record.summary.status != Status::ok;
  }
  Digest digest;
  const std::size_t most_listed = plan.size() <= small_study ? small_study : problems_listed;
  for (std::size_t index = 0; index < plan.size() && digest.cases.size() < most_listed; ++index) {
    if (listed[index]) digest.cases.push_back(writer.summary(index));
  }
  digest.statistics = statistics.tables();
  writer.write_tables(digest.statistics);
  digest.timing = account.closing_balance();
  writer.close(digest.timing);
  return digest;
}

}  // namespace

std::optional<Digest> merge_results(const Plan& plan, const StudyInfo& info, const OutputPlace& place,
                                    const std::string& run_name, const TimeAccount& account) {
  const auto temporary = place.folder() / (run_name + "-results.tmp");
  FinishedWork finished(plan.study().output);
  std::optional<Digest> digest;
  std::error_code ignored;
  try {
    digest = write_results(plan, info, finished, temporary, account);
    if (digest) PosixFile(temporary, O_WRONLY).publish_as(place.target());
  } catch (...) {
    std::filesystem::remove(temporary, ignored);
    throw;
  }
  std::filesystem::remove(temporary, ignored);
  if (digest) place.clear(finished.store().parts());
  return digest;
}

}  // namespace phstudy
