// A model's status, and the reason if it is not ok.
#pragma once

#include "identify/verification/data_faults.hpp"
#include "identify/verification/verification.hpp"

namespace phstudy {

/// Collective: sets the status of a verified model, and says why if it is inaccurate.
void diagnose(Verified& verified, const BandData& data, const std::vector<Jump>& jumps,
              const CaseContext& context);

}  // namespace phstudy
