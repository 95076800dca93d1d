#pragma once

#include "identify/measured/refinement.hpp"

namespace phstudy {

/// Collective: the model without its least useful poles. It loses at least `states` states, and then every
/// pole whose removal adds less than `worth` a state to the weighted squared error, once C and D are solved
/// for again.
ModalModel with_fewer_poles(const Solved& solved, Index states, double worth);

}  // namespace phstudy
