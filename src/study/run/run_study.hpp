// Runs a study from its inputs to its results file.
#pragma once

#include <optional>
#include <string>

#include "study/resume/merge.hpp"
#include "study/run/worker.hpp"

namespace phstudy {

struct RunOptions {
  /// A shard computes its share and leaves the merge to a whole run.
  std::optional<Shard> shard;
  /// Replace an output that is not this study's.
  bool force = false;
  /// Reuse nothing from before. A restart that was interrupted goes on, with or without this.
  bool restart = false;
  /// Compute again the cases that the results file has as failed.
  bool retry_failed = false;
  /// Delete the models that leave the results, and those that left earlier, instead of keeping them.
  bool discard_kept = false;
  /// With `none`, only warnings are printed.
  ProgressStyle progress = ProgressStyle::automatic;
  FitFunction fit = [](FrequencyResponse&& data, const auto&... rest) {
    return phstudy::fit(std::move(data), rest...);
  };
  double grid_patience_seconds = 20.0;
};

struct RunOutcome {
  /// Why the run stopped before its end; empty if it did not.
  std::string stopped;
  /// Cases without a model.
  std::size_t failures = 0;
  /// On the root, once the results file is written.
  std::optional<Digest> digest;
};

/// Plans, computes what the output does not hold yet, and merges. Collective. Throws std::runtime_error on
/// every rank if the study cannot start.
RunOutcome run_study(const Communicator& world, const Study& study, const RunOptions& options = {});

}  // namespace phstudy
