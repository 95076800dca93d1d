#include "study/run/run_study.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <cstring>
#include <random>

#include "parallel/agreement.hpp"
#include "parallel/resources.hpp"
#include "parallel/stop_signals.hpp"
#include "study/config/family_file.hpp"
#include "study/config/study_file.hpp"
#include "study/run/pending_cases.hpp"

namespace phstudy {
namespace {

/// Sorts by starting time, and differs between any two runs.
std::string new_run_name() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return fmt::format("{:014x}{:08x}", std::chrono::duration_cast<std::chrono::microseconds>(now).count(),
                     std::random_device()());
}

/// The ranks of this rank's grid, the grids taking the first ranks in turn. Collective.
Communicator own_group(const Communicator& world, const std::vector<int>& grid_sizes) {
  if (grid_sizes.empty()) return {};
  int first = 0;
  for (const int size : grid_sizes) {
    if (world.rank() < first + size) return world.split(first);
    first += size;
  }
  return world.split(world.rank());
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
    if (outcome_.stopped.empty() && !options_.shard) merge();
    outcome_.failures = static_cast<std::size_t>(world_.max(static_cast<double>(outcome_.failures)));
    return std::move(outcome_);
  }

 private:
  void plan();
  void choose_pending(const Capacity& capacity);
  void compute();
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
  std::optional<PendingCases> pending_cases_;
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
    place_.emplace(study_.output, shard_);
    // The run that held the lock may have written it meanwhile.
    check_output(study_, options_.force);
    history_ = CrashHistory(place_->folder());
    run_name_ = new_run_name();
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
  const double memory = study_.memory_per_rank.value_or(-world_.max(-resources_.memory_bytes));
  on_root(world_, [&] {
    tell_warnings(scan.warnings);
    plan_.emplace(study_, std::move(scan), shard_);
    if (study_.file.empty() && !options_.force && !options_.shard) check_shared_devices(*plan_);
    choose_pending({world_.size(), memory, study_.ranks_per_case});
  });
#ifdef __GLIBC__
  // What the scan freed would otherwise stay resident.
  malloc_trim(0);
#endif
}

void StudyRun::choose_pending(const Capacity& capacity) {
  const FinishedWork finished(study_.output);
  std::vector<std::uint32_t> pending;
  for (std::uint32_t index = 0; index < plan_->size(); ++index) {
    const auto entry = options_.restart ? std::nullopt : finished.find(*plan_, index, false);
    // Failures in parts stand even then, or a run that is stopped often would never end.
    const bool retried = entry && options_.retry_failed && !entry->has_model && entry->place.source == 0;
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
  if (!options_.shard) merge_.emplace(*plan_, info, *place_, run_name_);
  pending_cases_.emplace(*plan_, pending, history_, capacity);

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

void StudyRun::compute() {
  std::string grid_sizes = world_.is_root() ? encode(pending_cases_->queue().grid_sizes()) : "";
  world_.broadcast(grid_sizes);
  const Communicator group = own_group(world_, decode<std::vector<int>>(grid_sizes));

  std::optional<Progress> progress;
  Tally finished;
  TaskSource source;
  if (world_.is_root()) {
    const CaseQueue& queue = pending_cases_->queue();
    progress.emplace(options_.progress, plan_->size() - queue.size(),
                     Tally{queue.size(), 0, queue.total_seconds(), 0.0});
    source.take = [&](int group_size, const Tally& done) {
      return pending_cases_->take(group_size, finished = done);
    };
    source.show = [&](const Tally& done) { progress->update(done); };
  }
  const double save_every =
      study_.save_every.value_or(std::clamp(least_save_interval(world_.size()), 2.0, 5.0));
  std::string trouble;
  try {
    Dispatcher dispatcher(world_, source);
    Journal journal(parts_folder(study_.output), writer_, save_every);
    Worker worker(study_, {options_.fit, *cache_, resources_.cores, options_.grid_patience_seconds},
                  dispatcher, journal, *marker_, account_);
    if (group.size() > 1) worker.work(group);
    worker.work(Communicator(), [&] {
      const Charge charge(account_.spent.merging_seconds);
      if (merge_ && world_.size() > 1) merge_->catch_up([&] { return dispatcher.stop_requested(); });
    });
    worker.publish();
    dispatcher.finish();
    trouble = worker.trouble();
  } catch (const std::exception& error) {
    // Outside a fit only the lack of memory or threads comes here, and the other ranks cannot be told.
    if (world_.size() > 1) abort_run(error.what());
    trouble = error.what();
  }
  progress.reset();
  pending_cases_.reset();
  outcome_.failures += finished.failed;
  agree_on_stop(trouble);
  account_.sum_over(world_);
}

void StudyRun::merge() {
  try {
    on_root(world_, [&] {
      outcome_.digest = merge_->finish(account_);
      if (!outcome_.digest) throw std::runtime_error("stopped by a signal while writing the results file");
      outcome_.failures = outcome_.digest->statistics.front().rows.front().failures;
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
