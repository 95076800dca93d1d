#pragma once

#include <functional>

#include "identify/realization/realization.hpp"

namespace phstudy {

/// Collective: fits a passive scattering model of at most `max_order` states and hands it to the
/// spectral-zero step. `accept` sees each realization, and returns false for one that rounding has spoilt;
/// the passivity margin is then widened. Throws NumericalError if no margin helps.
void identify_robust(CaseContext& context, const BandData& data, Index max_order,
                     const std::function<bool(Identified)>& accept);

}  // namespace phstudy
