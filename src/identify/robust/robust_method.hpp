// The method for measured data: a passive scattering model, handed to the spectral-zero step.
#pragma once

#include "identify/verification/verification.hpp"

namespace phstudy {

/// Collective: a checked model of at most `max_order` states. Throws NumericalError if it has no pH form at
/// any passivity margin.
Verified fit_robust(CaseContext& context, const BandData& data, const DeviceSamples& device, Index max_order);

}  // namespace phstudy
