#pragma once

#include "identify/refinement/refinement.hpp"
#include "identify/search/order_price.hpp"

namespace phstudy {

struct LoewnerStart {
  Solved solved;
  /// Of the scattering data's Loewner matrix, with its decades balanced.
  Vector singular_values;
  /// Whether one pencil of the whole band was too small.
  bool is_windowed = false;
};

/// Collective: poles and directions from Loewner pencils of evenly spread samples, the unstable ones
/// reflected, at the order with the best score. It may exceed `max_order`, for pruning to bring down.
LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order, const OrderPrice& price);

}  // namespace phstudy
