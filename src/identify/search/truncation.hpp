// Finds fewer poles for the same response in the band.
#pragma once

#include "identify/residues/scattering_problem.hpp"
#include "model/modal_model.hpp"

namespace phstudy {

/// Collective: poles and directions of the model's balanced truncation within the band, which drops the
/// states whose Hankel singular values are below `cut`, or below a wide gap just above it. Nothing if more
/// than `max_order` would remain.
std::optional<ModalModel> truncate_in_band(const ScatteringProblem& problem, const ModalModel& model,
                                           double cut, Index max_order);

}  // namespace phstudy
