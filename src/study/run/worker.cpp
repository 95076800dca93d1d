#include "study/run/worker.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "io/results/fill_record.hpp"
#include "parallel/agreement.hpp"
#include "parallel/resources.hpp"
#include "study/plan/plan.hpp"

namespace phstudy {
namespace {

constexpr int resumable_exit_status = 75;
constexpr Index most_values_kept = Index{1} << 17;

/// A fit may need one more step after its limit to finish the model that it has, and a large case's steps are
/// long.
unsigned seconds_until_hung(double time_limit, const Task& task) {
  return static_cast<unsigned>(std::min(2.0 * (time_limit + task.estimated_seconds) + 120.0, 1e9));
}

CaseRecord failure_record(CaseSummary summary, std::string cause, Fingerprint fingerprint) {
  CaseRecord record;
  record.summary = std::move(summary);
  record.summary.status = Status::failed;
  record.summary.message = std::move(cause);
  record.summary.fingerprint = fingerprint;
  return record;
}

}  // namespace

void abort_run(std::string_view cause) {
  tell(fmt::format("error: {}", cause));
  tell(resume_advice);
  MPI_Abort(MPI_COMM_WORLD, resumable_exit_status);
  std::_Exit(resumable_exit_status);
}

Worker::Worker(const Study& study, WorkerSettings settings, Dispatcher& dispatcher, Journal& journal,
               const WorkMarker& marker, TimeAccount& account)
    : study_(study),
      settings_(std::move(settings)),
      dispatcher_(dispatcher),
      journal_(journal),
      marker_(marker),
      account_(account),
      loader_(study.input_options) {}

void Worker::save(const std::function<void()>& step) {
  const Charge charge(account_.spent.saving_seconds);
  try {
    step();
  } catch (const std::exception& error) {
    if (trouble_.empty()) trouble_ = error.what();
    dispatcher_.request_stop();
  }
}

void Worker::publish() {
  save([this] { journal_.publish(); });
}

void Worker::load_device(const Task& task) {
  if (task.device_fingerprint == device_fingerprint_) return;
  const Charge charge(account_.spent.reading_seconds);
  device_ = {};
  device_fingerprint_.clear();
  if (auto cached = settings_.cache.read(task.cached, task.device_fingerprint)) {
    device_ = std::move(*cached);
  } else {
    DeviceListing listing;
    listing.file = task.file;
    listing.entry = task.entry;
    listing.fingerprint = task.device_fingerprint;
    device_ = loader_.load(listing).response;
  }
  device_fingerprint_ = task.device_fingerprint;
}

FrequencyResponse Worker::samples_to_consume() {
  if (device_.values.size() <= most_values_kept) return device_;
  device_fingerprint_.clear();
  return {device_.parameter, device_.hertz, std::move(device_.values), device_.z0, device_.feedthrough};
}

FitResult Worker::timed_fit(const Communicator& group, const Task& task, CaseReporter& reporter) {
  const int threads = task.threaded ? settings_.cores : 1;
  if (threads != blas_threads_) set_blas_threads(blas_threads_ = threads);
  const StudyBand& band = study_.bands[task.band];
  FitContext context;
  context.ranks = group;
  context.should_stop = [&] {
    reporter.send_if_due();
    return dispatcher_.stop_requested();
  };
  context.on_progress = [&](const FitProgress& progress) { reporter.note(progress); };
  context.memory_bytes = settings_.memory_bytes;
  if (band.fit.size() > 1 && band.fit.at(task.variant).settings.order) context.pencils = &pencils_;
  context.time_limit = study_.case_time_limit.value_or(infinity);

  FrequencyResponse data = group.is_root() ? samples_to_consume() : FrequencyResponse();
  const Charge charge(account_.spent.fit_seconds);
  // With one BLAS thread, what the process's other threads do meanwhile is overhead.
  const clockid_t clock = threads > 1 ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_THREAD_CPUTIME_ID;
  const double cpu_before = clock_seconds(clock);
  FitResult result = settings_.fit(std::move(data), band.fit.at(task.variant).settings, band.band, context);
  account_.fit_cpu_seconds += clock_seconds(clock) - cpu_before;
  return result;
}

void Worker::abandon_grid(CaseRecord record) {
  // The others wait for this rank inside a collective call, from which MPI has no way back.
  record.summary.message += " (on one rank of its grid); --retry-failed tries it again";
  save([&] { journal_.add(record); });
  publish();
  marker_.end();
  abort_run(fmt::format("{}: {}", record.summary.id, record.summary.message));
}

std::optional<CaseRecord> Worker::compute(const Communicator& group, const Communicator& side,
                                          const Task& task) {
  const Fingerprint plain = task.summary.fingerprint;
  CaseSummary summary = task.summary;
  summary.ranks = group.size();
  if (!summary.message.empty()) return failure_record(summary, summary.message, plain);
  try {
    together(side, [&] {
      if (side.is_root()) load_device(task);
    });
  } catch (const std::runtime_error& error) {
    return failure_record(summary, error.what(), passing_failure_fingerprint(plain));
  }
  summary.parameter = device_.parameter;
  summary.samples = study_.bands[task.band].band.select(device_.hertz).count;

  FitResult result;
  std::string accident;
  bool interrupted = false;
  const Stopwatch watch;
  // The fit looks at the clock between steps. A step that never ends takes its rank down, and is then blamed.
  if (study_.case_time_limit) alarm(seconds_until_hung(*study_.case_time_limit, task));
  CaseReporter reporter(dispatcher_, task, settings_.world_size);
  try {
    result = timed_fit(group, task, reporter);
  } catch (const Interrupted&) {
    interrupted = true;
  } catch (const std::bad_alloc&) {
    accident = "out of memory";
  } catch (const std::exception& error) {
    accident = fmt::format("unexpected error: {}", error.what());
  }
  if (study_.case_time_limit) alarm(0);
  summary.seconds = watch.seconds();
  reporter.close();

  // A rank that failed alone has left the others waiting for it.
  const bool failed = !accident.empty() || (result.status == Status::failed && !result.message.empty());
  const Stopwatch waited;
  if (!quiet_barrier(side, [&] { return failed && waited.seconds() > settings_.grid_patience_seconds; })) {
    abandon_grid(failure_record(summary, accident.empty() ? result.message : accident, plain));
  }
  accident = first_text(side, accident);
  if (!accident.empty()) return failure_record(summary, accident, passing_failure_fingerprint(plain));
  if (side.any(interrupted)) return std::nullopt;
  if (study_.case_time_limit && result.diagnosis.find("time-limit") != std::string::npos) {
    summary.fingerprint = cut_short_fingerprint(plain);
    summary.time_limit = *study_.case_time_limit;
  }

  CaseRecord record;
  record.summary = std::move(summary);
  fill_record(record, std::move(result));
  record.z0 = device_.z0;
  record.hertz = device_.hertz;
  return record;
}

void Worker::work(const Communicator& group, const std::function<void()>& between_batches) {
  // Agreements travel apart from the fit's own messages, which a failure may leave unmatched.
  const Communicator side = group.split(0);
  for (Tally done;;) {
    if (between_batches) between_batches();
    std::vector<Task> tasks;
    {
      const Charge charge(account_.spent.scheduling_seconds);
      if (side.is_root()) tasks = dispatcher_.next(group.size(), std::exchange(done, {}));
      if (side.size() > 1) {
        std::string bytes = encode(tasks);
        quiet_barrier(side);
        side.broadcast(bytes);
        tasks = decode<std::vector<Task>>(bytes);
      }
    }
    if (tasks.empty()) return;
    for (const Task& task : tasks) {
      if (side.any(dispatcher_.stop_requested())) break;
      if (task.suspect) publish();
      marker_.begin(task.crash_key);
      std::optional<CaseRecord> record = compute(group, side, task);
      marker_.end();
      if (!record || !side.is_root()) continue;
      if (std::string& message = record->summary.message; !task.remark.empty())
        message.insert(0, task.remark + (message.empty() ? "" : "; "));
      save([&] { journal_.add(*record, task.save_within_seconds); });
      done += {1, record->model ? 0U : 1U, task.estimated_seconds, record->summary.seconds};
      ++account_.spent.cases_computed;
    }
  }
}

}  // namespace phstudy
