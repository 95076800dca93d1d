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

/// Collective: grows and prunes a model until more states stop paying, the target is met or `max_order` is
/// reached.
SearchResult search_order(ScatteringProblem& problem, Index max_order);

}  // namespace phstudy
