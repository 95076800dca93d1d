// A well-conditioned basis for a modal model.
#pragma once

#include "model/modal_model.hpp"
#include "model/state_space.hpp"

namespace phstudy {

/// The same transfer function with A + A^T = -B B^T, as a cascade of all-pass sections, in O(n^2 m).
/// Overlapping modes are nearly parallel, and would make the certificate singular to rounding. In this basis
/// its condition number is bounded by the passivity margin alone, even for a model that is not minimal.
GridStateSpace input_normal_form(const Grid& grid, const ModalModel& model);

}  // namespace phstudy
