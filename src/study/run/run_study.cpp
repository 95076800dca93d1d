#include "study/run/run_study.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <numeric>
#include <random>

#include "io/results/restart_note.hpp"
#include "parallel/agreement.hpp"
#include "parallel/resources.hpp"
#include "parallel/stop_signals.hpp"
#include "study/config/family_file.hpp"
#include "study/config/study_file.hpp"
#include "study/family/parametric_models.hpp"
#include "study/run/pending_cases.hpp"

namespace phstudy {
namespace {

/// Sorts by starting time, and differs between any two runs.
std::string new_run_name() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return fmt::format("{:014x}{:08x}", std::chrono::duration_cast<std::chrono::microseconds>(now).count(),
                     std::random_device()());
}

/// The ranks of this rank's grid. The grids take the last ranks in turn, so that the root stays out of them,
/// and free to answer, if any rank does. Collective.
Communicator own_group(const Communicator& world, const std::vector<int>& grid_sizes) {
  if (grid_sizes.empty()) return {};
  int first = world.size();
  for (const int size : grid_sizes) {
    first -= size;
    if (world.rank() >= first) return world.split(first);
  }
  return world.split(world.rank());
}

void tell_of_leaving_models(const Digest& digest, const std::filesystem::path& output, bool discarded) {
  if (digest.models_damaged > 0)
    tell(fmt::format("warning: damage kept {} of earlier runs from being saved",
                     counted(digest.models_damaged, "model")));
  const std::size_t count = digest.models_leaving - digest.models_damaged;
  if (count == 0) return;
  const std::string left =
      fmt::format("{} of earlier runs left {}", counted(count, "model"), output.string());
  tell(discarded
           ? left + ", discarded as asked"
           : fmt::format("{}, kept in {} for a run that wants {} again; --discard-kept deletes that folder",
                         left, kept_folder(output).string(), count == 1 ? "it" : "them"));
}

/// One run of a study, as one rank sees it. The steps are collective.
class StudyRun {
 public:
  StudyRun(const Communicator& world, const Study& study, const RunOptions& options)
      : world_(world), study_(study), options_(options), shard_(options.shard.value_or(Shard{})) {}

  RunOutcome run() {
    try {
      plan();
    } catch (const std::runtime_error&) {
      remove_scratch_files();
      throw;
    }
    if (outcome_.stopped.empty()) compute();
    remove_scratch_files();
    if (outcome_.stopped.empty() && !options_.shard) fit_over_parameters();
    if (outcome_.stopped.empty() && !options_.shard) merge();
    outcome_.failures = static_cast<std::size_t>(world_.max(static_cast<double>(outcome_.failures)));
    return std::move(outcome_);
  }

 private:
  void plan();
  void choose_pending(const Capacity& capacity);
  void compute();
  /// Returns why finished work could not be saved, if it could not.
  std::string compute_round(Journal& journal, std::optional<Progress>& progress);
  void fit_over_parameters();
  void merge();

  void agree_on_stop(const std::string& trouble) {
    std::string cause = first_text(world_, trouble);
    if (cause.empty()) {
      const auto number = static_cast<int>(world_.max(stop_signal()));
      if (number != 0) cause = fmt::format("stopped by a signal ({})", strsignal(number));
    }
    outcome_.stopped = cause;
  }

  /// On every rank, before the root sees whether the folder is empty.
  void remove_scratch_files() {
    marker_.reset();
    cache_.reset();
    world_.barrier();
  }

  void note(std::string_view message) const {
    if (options_.progress != ProgressStyle::none) tell(message);
  }

  const Communicator& world_;
  const Study& study_;
  const RunOptions& options_;
  Shard shard_;
  TimeAccount account_;
  RunOutcome outcome_;
  std::string run_name_, writer_;
  RankResources resources_;

  // The root's.
  std::optional<OutputPlace> place_;
  CrashHistory history_;
  std::optional<Plan> plan_;
  /// The rounds still to run, and the work of those before them.
  std::deque<PendingCases> rounds_;
  Tally finished_;
  std::vector<ParametricRecord> parametric_;
  std::optional<Merge> merge_;

  std::optional<WorkMarker> marker_;
  std::optional<SampleCache> cache_;
};

void StudyRun::plan() {
  const Charge charge(account_.spent.planning_seconds);
  set_blas_threads(1);
  std::vector<InputFile> files;
  on_root(world_, [&] {
    files = find_input_files(study_);
    check_output(study_, options_.force);
    run_name_ = new_run_name();
    place_.emplace(study_.output, shard_, run_name_);
    if (place_->has_company()) {
      tell(fmt::format(
          "warning: another run was writing {} within the last minute, and no lock shows whether it still is",
          study_.output.string()));
    }
    // The run that held the lock may have written it meanwhile.
    check_output(study_, options_.force);
    history_ = CrashHistory(place_->folder());
    if (study_.generate.empty()) return;
    files.push_back({generated_devices_path(study_), {}});
    generate_device_file(study_.generate, files.back().path, {std::nullopt, options_.force});
  });
  world_.broadcast(run_name_);
  writer_ = fmt::format("{}-{}", run_name_, world_.rank());
  together(world_, [&] { marker_.emplace(parts_folder(study_.output), writer_); });

  cache_.emplace(parts_folder(study_.output), run_name_, world_.rank());
  InputScan scan = scan_inputs(world_, study_, files, shard_, {&*marker_, &history_, &*cache_});
  agree_on_stop("");
  if (!outcome_.stopped.empty()) return;
  resources_ = rank_resources(world_);
  resources_.memory_bytes = study_.memory_per_rank.value_or(-world_.max(-resources_.memory_bytes));
  on_root(world_, [&] {
    tell_warnings(scan.warnings);
    plan_.emplace(study_, std::move(scan), shard_);
    if (study_.file.empty() && !options_.force && !options_.shard) check_shared_devices(*plan_);
    choose_pending({world_.size(), resources_.memory_bytes, study_.ranks_per_case});
  });
#ifdef __GLIBC__
  // What the scan freed would otherwise stay resident.
  malloc_trim(0);
#endif
}

void StudyRun::choose_pending(const Capacity& capacity) {
  if (runs_before_restart(place_->folder())) {
    note("going on with the restart that an earlier run began");
  } else if (options_.restart) {
    remove_saved_parametric_models(place_->folder());
    begin_restart(place_->folder(), run_name_);
  }
  const FinishedWork finished(study_.output);
  std::vector<std::uint32_t> pending;
  for (std::uint32_t index = 0; index < plan_->size(); ++index) {
    const auto entry = finished.find(*plan_, index, false);
    // Failures in parts stand even then, or a run that is stopped often would never end.
    const bool retried = entry && options_.retry_failed && !entry->has_model &&
                         entry->place.kind == StoredPlace::Kind::results;
    if (!entry || retried) {
      pending.push_back(index);
    } else if (!entry->has_model) {
      ++outcome_.failures;
    }
  }
  const StudyInfo info{study_.name,
                       resolved_yaml(study_),
                       PHSTUDY_VERSION,
                       study_.bands[0].fit.at(0).settings.seed,
                       shard_.count == 1 ? plan_->size() : 0,
                       false};
  write_manifest(place_->folder(),
                 {info, shard_.count == 1 ? finished.outdated(*plan_) : std::vector<Fingerprint>()},
                 run_name_);
  if (!options_.shard) merge_.emplace(*plan_, info, *place_);
  for (const auto& round : split_into_rounds(*plan_, pending, history_))
    rounds_.emplace_back(*plan_, round, history_, capacity);

  note(fmt::format("{}{}: {} of {}; {} to compute on {}", study_.name,
                   options_.shard ? fmt::format(", shard {}/{}", shard_.index, shard_.count) : "",
                   counted(plan_->size(), "case"), counted(plan_->device_count(), "device"), pending.size(),
                   counted(world_.size(), "rank")));
  const int per_case = study_.ranks_per_case.value_or(1);
  if (per_case > world_.size()) {
    tell(fmt::format("warning: ranks_per_case is {}, but the run has {}", per_case,
                     counted(world_.size(), "rank")));
  } else if (world_.size() % per_case != 0) {
    tell(fmt::format("warning: grids of {} leave {} idle", per_case,
                     counted(world_.size() % per_case, "rank")));
  }
}

std::string StudyRun::compute_round(Journal& journal, std::optional<Progress>& progress) {
  std::string bytes = world_.is_root() ? encode(rounds_.front().queue().grid_sizes()) : "";
  world_.broadcast(bytes);
  const auto grid_sizes = decode<std::vector<int>>(bytes);
  const Communicator group = own_group(world_, grid_sizes);
  const int groups =
      world_.size() - std::reduce(grid_sizes.begin(), grid_sizes.end()) + static_cast<int>(grid_sizes.size());

  const Tally before = finished_;
  TaskSource source;
  source.take = [&](int group_size, const Tally& done) {
    (finished_ = before) += done;
    return rounds_.front().take(group_size, done);
  };
  source.show = [&](const CaseProgress* oldest) { progress.value().update(finished_, oldest); };
  Dispatcher dispatcher(world_, source, groups, group.size());
  Worker worker(study_,
                {options_.fit, *cache_, resources_.cores, resources_.memory_bytes,
                 options_.grid_patience_seconds, world_.size()},
                dispatcher, journal, *marker_, account_);
  if (group.size() > 1) worker.work(group);
  dispatcher.leave_grid();
  worker.work(Communicator(), [&] {
    const Charge charge(account_.spent.merging_seconds);
    if (merge_ && world_.size() > 1) merge_->catch_up([&] { return dispatcher.stop_requested(); });
  });
  worker.publish();
  dispatcher.finish();
  return worker.trouble();
}

void StudyRun::compute() {
  std::optional<Progress> progress;
  if (world_.is_root()) {
    Tally total;
    for (const PendingCases& round : rounds_)
      total += {round.queue().size(), 0, round.queue().total_seconds(), 0.0};
    progress.emplace(options_.progress, plan_->size() - total.cases, total);
  }
  const double save_every =
      study_.save_every.value_or(std::clamp(least_save_interval(world_.size()), 2.0, 5.0));
  try {
    Journal journal(parts_folder(study_.output), writer_, save_every);
    while (outcome_.stopped.empty() && world_.any(!rounds_.empty())) {
      agree_on_stop(compute_round(journal, progress));
      if (world_.is_root()) rounds_.pop_front();
    }
  } catch (const std::exception& error) {
    // Outside a fit only the lack of memory or threads comes here, and the other ranks cannot be told.
    if (world_.size() > 1) abort_run(error.what());
    outcome_.stopped = error.what();
  }
  progress.reset();
  outcome_.failures += finished_.failed;
}

void StudyRun::fit_over_parameters() {
  if (!study_.parametric) return;
  const Charge charge(account_.spent.fit_seconds);
  const double cpu_before = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
  const bool restarting = world_.is_root() && runs_before_restart(place_->folder());
  ParametricOutcome fitted = fit_parametric_models(
      world_, study_, plan_ ? &*plan_ : nullptr,
      {restarting, options_.retry_failed, [this](std::string_view message) { note(message); }});
  parametric_ = std::move(fitted.records);
  outcome_.stopped = fitted.stopped;
  account_.fit_cpu_seconds += clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_before;
}

void StudyRun::merge() {
  account_.sum_over(world_);
  try {
    on_root(world_, [&] {
      outcome_.digest = merge_->finish(account_, options_.discard_kept, parametric_);
      if (!outcome_.digest) throw std::runtime_error("stopped by a signal while writing the results file");
      outcome_.failures = outcome_.digest->statistics.front().rows.front().failures;
      for (const ParametricRecord& record : parametric_) {
        if (record.result.model) continue;
        tell("error: " + describe(record));
        ++outcome_.failures;
      }
      tell_of_leaving_models(*outcome_.digest, study_.output, options_.discard_kept);
    });
  } catch (const std::runtime_error& error) {
    outcome_.stopped = error.what();
  }
}

}  // namespace

RunOutcome run_study(const Communicator& world, const Study& study, const RunOptions& options) {
  return StudyRun(world, study, options).run();
}

}  // namespace phstudy
