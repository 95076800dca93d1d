#include "study/family/parametric_models.hpp"

#include <fmt/format.h>

#include <cstring>

#include "io/files/atomic_file.hpp"
#include "io/files/text.hpp"
#include "io/results/stored_cases.hpp"
#include "parallel/agreement.hpp"
#include "parallel/stop_signals.hpp"
#include "study/family/parametric_jobs.hpp"
#include "study/journal/time_account.hpp"

namespace phstudy {
namespace {

constexpr std::string_view saved_model_extension = ".parametric";
constexpr int resumable_abort_status = 75;
constexpr double seconds_between_family_notes = 15.0;

using RecordsByFingerprint = std::map<std::uint64_t, ParametricRecord>;

/// Damaged ones are passed over, and so fitted again.
void add_stored_records(const std::filesystem::path& path, bool with_failures, RecordsByFingerprint& found) {
  try {
    for (ParametricRecord& record : read_parametric_records(path)) {
      if (with_failures || record.result.model) found[record.fingerprint] = std::move(record);
    }
  } catch (const hdf5::Error&) {
    return;
  }
}

std::filesystem::path saved_model_path(const Study& study, std::uint64_t fingerprint) {
  return parts_folder(study.output) / fmt::format("{:016x}{}", fingerprint, saved_model_extension);
}

std::filesystem::path kept_model_path(const Study& study, std::uint64_t fingerprint) {
  return kept_folder(study.output) / saved_model_path(study, fingerprint).filename();
}

void save_parametric_record(const std::filesystem::path& path, const ParametricRecord& record) {
  AtomicFile saved(path);
  hdf5::File file = hdf5::File::create(saved.temporary(), path);
  write_parametric_records(file, {&record, 1});
  file.close();
  saved.commit();
}

/// Collective: this rank's share of the job's devices.
std::vector<Device> load_job_devices(const Communicator& team, const Study& study, const ParametricJob& job) {
  std::vector<Device> devices;
  together(team, [&] {
    DeviceLoader loader(study.input_options);
    for (std::size_t k = team.rank(); k < job.devices.size(); k += team.size())
      devices.push_back(loader.load(job.devices[k].listing));
  });
  return devices;
}

void remark_on_passed_over(ParametricResult& result, const std::vector<std::string>& names) {
  if (names.empty()) return;
  result.message += fmt::format("{}without device {}{}: unreadable, or no samples in the band",
                                result.message.empty() ? "" : "; ", quote(names.front()),
                                names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : "");
}

/// Collective. Throws Interrupted.
ParametricRecord fit_job(const Communicator& team, const Study& study, const ParametricJob& job,
                         const ParametricRunOptions& options) {
  const StudyBand& band = study.bands[job.band];
  ParametricRecord record{job.id, band.band.name, job.group, {}, 0.0, team.size(), job.fingerprint};
  record.result.message = job.fault;
  if (!job.fault.empty()) return record;
  // What only this run may have met is stored under another fingerprint, so that the next one tries again.
  const auto passing_failure = [&](std::string cause) {
    record.result.message = std::move(cause);
    ++record.fingerprint;
    return record;
  };
  std::vector<Device> devices;
  try {
    devices = load_job_devices(team, study, job);
  } catch (const std::runtime_error& error) {
    return passing_failure(error.what());
  }

  const Stopwatch watch;
  double next_note = seconds_between_family_notes;
  FitContext context{team, [] { return stop_signal() != 0; }};
  context.on_progress = [&](const FitProgress& progress) {
    if (!options.note || watch.seconds() < next_note) return;
    next_note = watch.seconds() + seconds_between_family_notes;
    options.note(fmt::format("parametric model {}: order {}, error {:.1e} so far", printable(job.id),
                             progress.order, progress.error));
  };
  try {
    record.result =
        fit_parametric(devices, study.parametric->over, parametric_settings(study, band), band.band, context);
  } catch (const std::bad_alloc&) {
    if (team.size() == 1) return passing_failure("out of memory");
    // The others wait for this rank inside a collective call, from which MPI has no way back.
    fmt::print(stderr, "phstudy: error: parametric model {}: out of memory; the ordinary cases are saved\n",
               printable(job.id));
    MPI_Abort(team.handle(), resumable_abort_status);
  }
  record.seconds = watch.seconds();
  remark_on_passed_over(record.result, job.passed_over);
  return record;
}

/// Collective. Many jobs get a rank each, and few share the ranks out. Returns why it stopped early, if it
/// did.
std::string fit_and_save(const Communicator& world, const Study& study,
                         const std::vector<ParametricJob>& jobs, const ParametricRunOptions& options) {
  const int teams = static_cast<int>(std::min<std::size_t>(jobs.size(), world.size()));
  const Communicator team = world.split(world.rank() % teams);
  std::string trouble;
  try {
    for (std::size_t k = world.rank() % teams; k < jobs.size(); k += teams) {
      const ParametricRecord record = fit_job(team, study, jobs[k], options);
      on_root(team, [&] { save_parametric_record(saved_model_path(study, jobs[k].fingerprint), record); });
    }
  } catch (const Interrupted&) {
    if (stop_signal() != 0) trouble = fmt::format("stopped by a signal ({})", strsignal(stop_signal()));
  } catch (const std::runtime_error& error) {
    trouble = error.what();
  }
  return first_text(world, trouble);
}

}  // namespace

ParametricOutcome fit_parametric_models(const Communicator& world, const Study& study, const Plan* plan,
                                        const ParametricRunOptions& options) {
  ParametricOutcome outcome;
  try {
    std::vector<ParametricJob> pending;
    on_root(world, [&] {
      RecordsByFingerprint stored;
      if (!options.restart) add_stored_records(study.output, !options.retry_failed, stored);
      for (const auto& path : list_files(parts_folder(study.output), saved_model_extension))
        add_stored_records(path, true, stored);
      for (ParametricJob& job : parametric_jobs(*plan)) {
        if (!options.restart && !stored.contains(job.fingerprint))
          add_stored_records(kept_model_path(study, job.fingerprint), false, stored);
        if (const auto found = stored.find(job.fingerprint); found != stored.end()) {
          outcome.records.push_back(std::move(found->second));
        } else {
          pending.push_back(std::move(job));
        }
      }
      if (options.note)
        options.note(fmt::format("parametric models: {}; {} to compute",
                                 outcome.records.size() + pending.size(), pending.size()));
    });
    std::string bytes = encode(pending);
    world.broadcast(bytes);
    pending = decode<std::vector<ParametricJob>>(bytes);
    if (!pending.empty()) outcome.stopped = fit_and_save(world, study, pending, options);
    if (!outcome.stopped.empty()) return outcome;

    on_root(world, [&] {
      for (const ParametricJob& job : pending) {
        const auto path = saved_model_path(study, job.fingerprint);
        std::vector<ParametricRecord> saved = read_parametric_records(path);
        if (saved.empty())
          throw std::runtime_error(path.string() + " is missing; every node must see that folder");
        outcome.records.push_back(std::move(saved.front()));
      }
      std::ranges::sort(outcome.records, {}, &ParametricRecord::id);
    });
  } catch (const std::runtime_error& error) {
    outcome.stopped = error.what();
  }
  return outcome;
}

std::size_t keep_parametric_models(const Study& study, std::span<const ParametricRecord> staying) {
  RecordsByFingerprint leaving;
  add_stored_records(study.output, false, leaving);
  for (const auto& path : list_files(parts_folder(study.output), saved_model_extension))
    add_stored_records(path, false, leaving);
  for (const ParametricRecord& record : staying) {
    if (record.result.model) leaving.erase(record.fingerprint);
  }
  if (!leaving.empty()) std::filesystem::create_directory(kept_folder(study.output));
  for (const auto& [fingerprint, record] : leaving)
    save_parametric_record(kept_model_path(study, fingerprint), record);
  return leaving.size();
}

std::vector<std::filesystem::path> kept_parametric_files(const Study& study,
                                                         std::span<const ParametricRecord> staying,
                                                         bool all) {
  if (all) return list_files(kept_folder(study.output), saved_model_extension);
  std::vector<std::filesystem::path> files;
  for (const ParametricRecord& record : staying) {
    if (record.result.model) files.push_back(kept_model_path(study, record.fingerprint));
  }
  return files;
}

void remove_saved_parametric_models(const std::filesystem::path& parts_folder) {
  std::error_code ignored;
  for (const auto& path : list_files(parts_folder, saved_model_extension))
    std::filesystem::remove(path, ignored);
}

}  // namespace phstudy
