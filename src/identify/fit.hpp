// The fit of one case: samples in, a checked passive model or a reason out.
#pragma once

#include <functional>
#include <stdexcept>

#include "identify/fit_result.hpp"
#include "linalg/grid.hpp"
#include "model/band.hpp"
#include "parallel/communicator.hpp"

namespace phstudy {

class PencilCache;

/// How far a fit has come.
struct FitProgress {
  /// loewner, refinement, enforcement, realization or verification.
  std::string_view stage;
  /// Of the latest model, with its error in the units of `target_error`; 0 and NaN before there is one.
  Index order = 0;
  double error = not_a_number;
};

struct FitContext {
  /// The ranks that share the case on a ScaLAPACK grid. The default is this process alone, without MPI.
  Communicator ranks;
  /// Polled on every rank between iterations. Once it is true on any, `fit` throws Interrupted on all.
  std::function<bool()> should_stop = nullptr;
  /// Of the block-cyclic layout: even and at least 6, or 0 for the default.
  Index block_size = 0;
  /// Called on the root rank whenever the stage or the latest model changes.
  std::function<void(const FitProgress&)> on_progress = nullptr;
  /// Seconds after which the fit returns its best passive model so far, or fails if it has none.
  double time_limit = infinity;
  /// What each rank may use, which bounds an automatic order. 0: half of the machine's memory.
  double memory_bytes = 0.0;
  /// For the pipeline's sweeps over orders. All ranks pass one, or none does.
  PencilCache* pencils = nullptr;
};

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("the fit was interrupted") {}
};

/// A passive pH model of the samples in `band`, or status `failed` with the cause.
/// Collective: every rank passes the same settings and band. Only the root's `data` is read, so the others
/// may pass an empty one. The model is returned on the root rank only.
FitResult fit(const FrequencyResponse& data, const FitSettings& settings = {}, const Band& band = {},
              const FitContext& context = {});

/// The same, but frees `data` once each rank has taken its share of the samples.
FitResult fit(FrequencyResponse&& data, const FitSettings& settings = {}, const Band& band = {},
              const FitContext& context = {});

}  // namespace phstudy
