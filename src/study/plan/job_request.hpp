// Turns the estimates of a study's cases into a request for a batch system.
#pragma once

#include <span>

#include "study/plan/schedule.hpp"

namespace phstudy {

/// What to ask of a batch system.
struct JobRequest {
  int ranks = 1;
  double memory_per_rank = 0.0;
  /// With room for estimates that are several times too low.
  double time_limit_seconds = 0.0;
};

/// Enough ranks for about ten minutes of work each, as far as the cases can use them, and for the largest
/// case to fit in `capacity`'s memory. Its rank count is not used.
JobRequest suggest_job(std::span<const CostEstimate> cases, Capacity capacity);

}  // namespace phstudy
