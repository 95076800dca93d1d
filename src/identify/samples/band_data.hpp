// The samples that one case fits, and the measure of error that it is held to.
#pragma once

#include "identify/fit_settings.hpp"
#include "identify/samples/sample_table.hpp"

namespace phstudy {

/// Without a target, a model is accurate up to this weighted error.
inline constexpr double accurate_error = 1e-2;

struct BandData {
  /// In the data's own parameter and units, with omega in multiples of `omega_unit`.
  SampleTable table;
  double omega_unit = 1.0;
  Parameter parameter = Parameter::S;
  Vector z0;
  std::optional<Matrix> feedthrough;
  /// Weights of the squared errors, a row for each held sample: one column for all entries, or one for each.
  /// Their mean product with the squared errors is the square of the error that `target_error` bounds.
  Matrix weights;
  /// The factor in them that the setting `weights` gives each held sample.
  Vector given_weights;
  /// The setting `target_relative_error`, or 1.
  double relative_target = 1.0;

  /// Collective: that error, for a model's values at the held samples.
  [[nodiscard]] double weighted_error(const ComplexMatrixView& model_values) const;
  /// Collective: the plain RMS error.
  [[nodiscard]] double rms_error(const ComplexMatrixView& model_values) const;
};

/// Collective. `device` gives the parameter, z0 and feedthrough.
BandData band_data(SampleTable in_band, const FrequencyResponse& device, const FitSettings& settings);

/// The same with `value`, in the data's parameter, as its sample at 0 Hz.
BandData with_dc_sample(BandData data, const Matrix& value);

/// The setting `dc_value` as a matrix, if given. Throws std::invalid_argument unless it suits the data.
std::optional<Matrix> given_dc_value(const FitSettings& settings, const BandData& data);

/// Each row's sum of weights |residual|^2, with one column of weights or one for each entry.
Vector weighted_squares(const ComplexMatrixView& residual, const Matrix& weights);

/// Collective: the residual times the weights' square roots, folded, at every sample and on every rank.
ComplexMatrix folded_residual(const SampleTable& table, const ComplexMatrix& residual, const Matrix& weights);

/// The nearest power of two, which scales without rounding; 1 for zero.
double nearest_power_of_two(double value);

}  // namespace phstudy
