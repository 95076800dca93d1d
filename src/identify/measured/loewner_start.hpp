#pragma once

#include <functional>

#include "identify/measured/refinement.hpp"

namespace phstudy {

struct LoewnerStart {
  Solved solved;
  /// Of the scattering data's Loewner matrix, with its decades balanced.
  Vector singular_values;
};

/// Collective: poles and directions from Loewner pencils of evenly spread samples, the unstable ones
/// reflected, at the order up to `max_order` with the lowest `score`.
LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order,
                           const std::function<double(const Estimate&)>& score);

}  // namespace phstudy
