// The step of a run that fits the models over device parameters, after the ordinary cases.
#pragma once

#include <functional>

#include "io/results/parametric_record.hpp"
#include "study/plan/plan.hpp"

namespace phstudy {

struct ParametricRunOptions {
  /// Reuse nothing from the results file. Only the root's counts.
  bool restart = false;
  /// Fit again what the results file has as failed.
  bool retry_failed = false;
  /// Tells the user what is going on. Any rank may call it.
  std::function<void(std::string_view)> note;
};

struct ParametricOutcome {
  /// On the root, sorted by id.
  std::vector<ParametricRecord> records;
  /// On every rank: why the step ended early. Empty if it did not.
  std::string stopped;
};

/// Collective; `plan` is the root's, and null elsewhere. Each model is saved in the folder of parts as soon
/// as it is finished, and a later run reuses it. The study has a `parametric` request.
ParametricOutcome fit_parametric_models(const Communicator& world, const Study& study, const Plan* plan,
                                        const ParametricRunOptions& options);

/// Saves, in the output's kept folder, the models of its results file and parts that are not among `staying`.
/// Returns how many those are.
std::size_t keep_parametric_models(const Study& study, std::span<const ParametricRecord> staying);

/// The kept files that `staying` makes needless, or with `all` every one of such a model.
std::vector<std::filesystem::path> kept_parametric_files(const Study& study,
                                                         std::span<const ParametricRecord> staying, bool all);

/// For when the results file holds them.
void remove_saved_parametric_models(const std::filesystem::path& parts_folder);

}  // namespace phstudy
