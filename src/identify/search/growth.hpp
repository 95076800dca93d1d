// Adds poles where the residual asks for them.
#pragma once

#include "identify/refinement/refinement.hpp"

namespace phstudy {

/// Collective: the model with at most `states` more states, placed where they lower the cost most, while that
/// is by more than `worth` a state in the weighted squared error. Candidates cover every scale from one
/// sample to the whole band, and beyond both its ends.
ModalModel with_more_poles(const Solved& solved, Index states, double worth);

}  // namespace phstudy
