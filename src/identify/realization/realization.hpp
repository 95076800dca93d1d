// From a passive system to its pH model in physical units.
#pragma once

#include "identify/case/case_context.hpp"
#include "identify/realization/spectral_zeros.hpp"
#include "identify/samples/band_data.hpp"
#include "model/modal_model.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// A system with frequencies and values of about 1, and what they stand for.
struct ScaledSystem {
  GridStateSpace system;
  Parameter parameter = Parameter::S;
  /// The impedance in ohm that a normalised value of 1, or a matched port, stands for.
  Vector reference;
};

/// A pH model in physical units, before its verification.
struct Realized {
  GridPhModel model;
  Parameter form = Parameter::Z;
  /// The impedances that the margin refers to.
  Vector reference;
  SpectralZeros zeros;
};

/// Collective: Algorithms 2 and 1 in the form and with the certificate that the settings ask for.
/// Throws NotPassive.
Realized realize(CaseContext& context, ScaledSystem scaled, const BandData& data);

/// The same with Algorithm 1's certificate, and with the zeros of a scattering model from the root finder.
/// Rounding can spoil that where zeros cluster. Throws NumericalError.
Realized realize_by_roots(CaseContext& context, const ModalModel& scattering, const Vector& reference,
                          const BandData& data);

/// What a method hands to verification.
struct Identified {
  Realized realized;
  Method method = Method::exact;
  Vector singular_values;
  /// The weighted error before the spectral-zero step, which that step should keep.
  double expected_error = 0.0;
  double rms_error_holdout = not_a_number;
  /// NaN: enforcement cost nothing.
  double rms_error_before_enforcement = not_a_number;
};

}  // namespace phstudy
