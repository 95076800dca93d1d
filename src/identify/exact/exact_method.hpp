// The paper as written: a Loewner model of clean data, handed to the spectral-zero step.
#pragma once

#include "identify/realization/realization.hpp"

namespace phstudy {

/// Collective: whether short runs of neighbouring samples lie on rational functions of low degree to about
/// ten digits, as no measurement does.
bool is_noise_free(const SampleTable& table);

/// Collective: the paper's method. Throws NumericalError with the cause where the data does not suit it.
Identified identify_exact(CaseContext& context, const BandData& data, Index largest_pencil);

}  // namespace phstudy
