#pragma once

#include "identify/fit_settings.hpp"
#include "identify/samples/sample_table.hpp"

namespace phstudy {

/// The samples that one case fits, and the measure of error that it is held to.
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

  /// Collective: that error, for a model's values at the held samples.
  [[nodiscard]] double weighted_error(const ComplexMatrixView& model_values) const;
  /// Collective: the plain RMS error.
  [[nodiscard]] double rms_error(const ComplexMatrixView& model_values) const;
};

/// Collective. `device` gives the parameter, z0 and feedthrough.
BandData band_data(SampleTable in_band, const FrequencyResponse& device, const FitSettings& settings);

/// Each row's sum of weights |residual|^2, with one column of weights or one for each entry.
Vector weighted_squares(const ComplexMatrixView& residual, const Matrix& weights);

/// Collective: the residual times the weights' square roots, folded, at every sample and on every rank.
ComplexMatrix folded_residual(const SampleTable& table, const ComplexMatrix& residual, const Matrix& weights);

/// The nearest power of two, which scales without rounding; 1 for zero.
double nearest_power_of_two(double value);

}  // namespace phstudy
