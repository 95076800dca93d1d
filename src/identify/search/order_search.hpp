// The search for the poles and the order of a scattering model.
#pragma once

#include "identify/refinement/refinement.hpp"

namespace phstudy {

struct SearchResult {
  /// Fitted to all samples, and passive but for small violations.
  Solved solved;
  Vector singular_values;
  /// The samples that the search left out, and its choice before it saw them.
  Indices left_out;
  ModalModel before_refit;
};

/// Collective: starts from a Loewner pencil, or from the poles of `earlier`, and then refines, grows and
/// prunes until more work stops paying, the target is met, or `max_order` or the time limit is reached.
SearchResult search_order(ScatteringProblem& problem, Index max_order, const Candidate* earlier = nullptr);

}  // namespace phstudy
