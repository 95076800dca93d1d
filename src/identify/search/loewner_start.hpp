// The first model: Loewner pencils of rising size until one holds the response, and the best of its orders.
#pragma once

#include "identify/refinement/refinement.hpp"
#include "identify/search/order_price.hpp"

namespace phstudy {

struct LoewnerStart {
  /// If it is good enough, its gain is limited.
  Solved solved;
  Vector singular_values;
  /// Whether the largest pencil that the samples, the order limit or the time allowed was too small.
  bool is_cut_short = false;
};

/// Collective. The order may exceed `max_order` by the port count, for pruning to bring down.
LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order, const OrderPrice& price);

}  // namespace phstudy
