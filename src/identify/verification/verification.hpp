// The check of a model's stored matrices, and every error that is reported of it.
#pragma once

#include "identify/realization/realization.hpp"

namespace phstudy {

/// All of a device's samples, and which of them the case fits.
struct DeviceSamples {
  /// This rank's share of the samples below and above the band, in rad/s.
  SampleTable below, above;
  Vector hertz;
};

struct Verified {
  FitResult result;
  GridPhModel model;
  /// Data less model, weighted and folded, at every sample in the band.
  ComplexMatrix residual;
};

/// Collective: checks the structure of the matrices that will be stored, and measures every error from them.
/// Throws NumericalError if they are not port-Hamiltonian. Nothing if the spectral-zero step did not keep the
/// error, which rounding can cause as the margin shrinks.
std::optional<Verified> verified_if_faithful(CaseContext& context, Identified identified,
                                             const BandData& data, const DeviceSamples& device);

}  // namespace phstudy
