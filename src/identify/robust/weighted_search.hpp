// The search under the weights that the settings, or by default the data, ask for.
#pragma once

#include "identify/search/order_search.hpp"

namespace phstudy {

struct WeightedSearch {
  /// On the heap, since the result refers to it.
  std::unique_ptr<ScatteringProblem> problem;
  SearchResult result;

  /// A model's values at `omega`, in the data's own parameter.
  [[nodiscard]] ComplexMatrix values_of(const ModalModel& model, const BandData& data,
                                        const Vector& omega) const;
};

/// Collective. By default a search for the plain RMS error comes first. Where its model misses small values
/// that stand clear of the noise, a second one follows, in which they count by their size or their noise.
WeightedSearch weighted_search(CaseContext& context, const BandData& data, Index max_order);

}  // namespace phstudy
