// Fits and saves the cases that a rank is given.
#pragma once

#include <functional>
#include <optional>

#include "identify/fit.hpp"
#include "identify/loewner/pencil_cache.hpp"
#include "io/inputs/inputs.hpp"
#include "study/config/study.hpp"
#include "study/journal/crash_record.hpp"
#include "study/journal/journal.hpp"
#include "study/journal/time_account.hpp"
#include "study/run/case_reporter.hpp"

namespace phstudy {

using FitFunction =
    std::function<FitResult(FrequencyResponse&&, const FitSettings&, const Band&, const FitContext&)>;

struct WorkerSettings {
  FitFunction fit;
  const SampleCache& cache;
  /// The BLAS threads of a large case.
  int cores = 1;
  /// What this rank may use, which bounds an automatic order.
  double memory_bytes = 0.0;
  /// How long a rank whose fit failed waits for the rest of its grid before it aborts the run.
  double grid_patience_seconds = 0.0;
  int world_size = 1;
};

inline constexpr std::string_view resume_advice = "finished cases are kept, and the same command resumes";

/// The last resort when the other ranks cannot be reached: ends them all, with the status of a resumable run.
[[noreturn]] void abort_run(std::string_view cause);

/// One rank's part in computing cases.
class Worker {
 public:
  Worker(const Study& study, WorkerSettings settings, Dispatcher& dispatcher, Journal& journal,
         const WorkMarker& marker, TimeAccount& account);

  /// Takes cases with the other ranks of `group` until none is left for it. Collective over `group`.
  void work(const Communicator& group, const std::function<void()>& between_batches = {});
  /// Makes every finished case safe.
  void publish();
  /// Why finished work could not be saved, if it could not. The run has then been asked to stop.
  [[nodiscard]] const std::string& trouble() const { return trouble_; }

 private:
  /// Returns nothing if the run stopped first. The record is whole on the group's root only.
  std::optional<CaseRecord> compute(const Communicator& group, const Communicator& side, const Task& task);
  void load_device(const Task& task);
  /// The fit frees its samples early. It gets a copy of a small device, and a large one is read again if
  /// needed.
  FrequencyResponse samples_to_consume();
  FitResult timed_fit(const Communicator& group, const Task& task, CaseReporter& reporter);
  [[noreturn]] void abandon_grid(CaseRecord record);
  void save(const std::function<void()>& step);

  const Study& study_;
  WorkerSettings settings_;
  Dispatcher& dispatcher_;
  Journal& journal_;
  const WorkMarker& marker_;
  TimeAccount& account_;

  DeviceLoader loader_;
  /// The last one read, kept for the next case. Of a grid's ranks only the first has it.
  FrequencyResponse device_;
  std::string device_fingerprint_;
  PencilCache pencils_;
  int blas_threads_ = 0;
  std::string trouble_;
};

}  // namespace phstudy
