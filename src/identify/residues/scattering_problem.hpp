// The fit posed in scattering parameters.
#pragma once

#include "identify/case/case_context.hpp"
#include "identify/samples/band_data.hpp"

namespace phstudy {

/// A band's samples as scattering parameters, in which a passive model is bounded by 1, with weights that
/// make the error there equal, to first order, to the error that the case is held to.
struct ScatteringProblem {
  CaseContext& context;
  SampleTable table;
  Vector reference;
  /// Of the squared errors, like BandData::weights.
  Matrix error_weights;
  /// The same, less the samples left out, and with an exact DC point stressed.
  Matrix fit_weights;
  /// A factor for every sample, from error_weights to fit_weights.
  Vector emphasis;
  /// The RMS of the weights' square roots: an error e in S costs about e times this.
  double typical_weight = 1.0;
  /// The weighted RMS distance of the data from its mean, about the error of a model without states, but
  /// at least a twentieth of the size of S data: a flat response with noise is not far from its fit.
  double spread = 0.0;
  /// The weighted sum of the data's squares.
  double energy = 0.0;
  std::optional<Matrix> feedthrough;
  /// The value to match at DC, when that is asked for.
  std::optional<Matrix> dc_value;
  /// The constant that a model with too much gain shrinks toward: a value that it must keep, or else zero.
  Matrix anchor = {};
  double anchor_gain = 0.0;
  /// The weight of an exact DC point, over that of all other samples together.
  double dc_emphasis = 1e3;
  /// The weighted error to stop at.
  std::optional<double> target = {};
  /// Without a target, a weighted error that needs no bettering.
  double ample_error = 0.0;
  /// Without a target, the search aims at no higher error than this.
  double highest_aim = infinity;
  /// About the weighted distance of the data from passive: no fit keeps a smaller error.
  double least_error = 0.0;
  /// For Z or Y of several ports, a row for each held sample: the matrix by which an error in S is multiplied
  /// on both sides, over the mean factor that `error_weights` holds.
  ComplexMatrix stretches = {};

  [[nodiscard]] const Grid& grid() const { return context.grid(); }
  [[nodiscard]] Index ports() const { return table.ports; }
  [[nodiscard]] bool weighs_entries() const { return error_weights.cols() > 1; }
  /// Whether the user has named neither an error nor an order.
  [[nodiscard]] bool is_left_to_search() const { return !target && !context.settings().order; }

  /// The weighted squared error of each held sample, with the stretches.
  [[nodiscard]] Vector error_squares(const ComplexMatrix& residual) const;

  /// Collective: leaves these samples out of the fit, and takes all others in.
  void leave_out(const Indices& samples);
  /// At most `count` evenly spread samples that are not left out.
  [[nodiscard]] Indices fitted_samples(Index count) const;
  /// Collective: the same problem on `count` such samples alone.
  [[nodiscard]] ScatteringProblem thinned(Index count) const;
};

/// What a search holds the model to.
struct ErrorMeasure {
  /// Laid out like BandData::weights.
  const Matrix& weights;
  /// Whether they rise where the data is small.
  bool is_relative = false;
  /// As in ScatteringProblem.
  std::optional<double> target;
  double ample_error = 0.0;
};

/// Collective.
ScatteringProblem scattering_problem(CaseContext& context, const BandData& data, const ErrorMeasure& measure);

}  // namespace phstudy
