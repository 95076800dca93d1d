#pragma once

#include "identify/measured/order_price.hpp"
#include "identify/measured/refinement.hpp"

namespace phstudy {

struct LoewnerStart {
  Solved solved;
  /// Of the scattering data's Loewner matrix, with its decades balanced.
  Vector singular_values;
};

/// Collective: poles and directions from Loewner pencils of evenly spread samples, the unstable ones
/// reflected, at the order up to `max_order` with the best score.
LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order, const OrderPrice& price);

/// Collective: poles and directions of the model's balanced truncation within the band, which drops the
/// states whose Hankel singular values are below `cut`. Nothing if more than `max_order` would remain.
std::optional<ModalModel> truncate_in_band(const ScatteringProblem& problem, const ModalModel& model,
                                           double cut, Index max_order);

}  // namespace phstudy
