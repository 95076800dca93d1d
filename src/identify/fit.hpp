#pragma once

#include <functional>
#include <stdexcept>

#include "identify/fit_result.hpp"
#include "linalg/grid.hpp"
#include "model/band.hpp"
#include "parallel/communicator.hpp"

namespace phstudy {

struct FitContext {
  /// The ranks that share the case on a ScaLAPACK grid. The default is this process alone, without MPI.
  Communicator ranks;
  /// Polled on every rank between iterations. Once it is true on any, `fit` throws Interrupted on all.
  std::function<bool()> should_stop = nullptr;
  /// Of the block-cyclic layout: even and at least 6, or 0 to suit the device.
  Index block_size = 0;
};

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("the fit was interrupted") {}
};

/// A passive pH model of the samples in `band`, or status `failed` with the cause.
/// Collective: every rank passes the same arguments. The model is returned on the root rank only.
FitResult fit(const FrequencyResponse& data, const FitSettings& settings = {}, const Band& band = {},
              const FitContext& context = {});

/// The same, but frees `data` once each rank has taken its share of the samples.
FitResult fit(FrequencyResponse&& data, const FitSettings& settings = {}, const Band& band = {},
              const FitContext& context = {});

}  // namespace phstudy
