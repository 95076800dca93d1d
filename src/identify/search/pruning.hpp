// Removes the poles that do least.
#pragma once

#include "identify/refinement/refinement.hpp"

namespace phstudy {

/// A pole goes if any of these allows it. Losses are in the weighted squared error, with C and D solved for
/// again.
struct Removal {
  /// Until this many states have gone.
  Index states = 0;
  /// If it loses less than this for each state.
  double worth = 0.0;
  /// While the losses add up to less than this.
  double budget = 0.0;
};

/// Collective: the model without its least useful poles.
ModalModel with_fewer_poles(const Solved& solved, Removal removal);

}  // namespace phstudy
