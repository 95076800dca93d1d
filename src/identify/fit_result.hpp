// What a fit returns: the model, its status and its figures.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "identify/fit_settings.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// inaccurate: a passive model that misses the accuracy target. failed: no model.
enum class Status { ok, inaccurate, failed };

inline std::string_view name_of(Status status) {
  if (status == Status::ok) return "ok";
  return status == Status::inaccurate ? "inaccurate" : "failed";
}

/// A number's name in results files, and its place in a struct.
template <typename Owner>
struct Field {
  std::string_view name;
  double Owner::*member;
};

/// Errors are in the data's own parameter, from the stored matrices. NaN: does not apply.
struct Metrics {
  double rms_error = not_a_number;
  double max_error = not_a_number;
  /// What `target_error` is compared with.
  double weighted_error = not_a_number;
  double rms_error_outside = not_a_number;
  double max_error_outside = not_a_number;
  /// On samples left out, of the fit that had not seen them.
  double rms_error_holdout = not_a_number;
  double rms_error_before_enforcement = not_a_number;
  /// The largest error of an entry at 0 Hz, or at the band's lowest sample where there is none at 0 Hz.
  double dc_error = not_a_number;
  /// The least of 1 - sigma_max(S) of the model over the margin curve.
  double passivity_margin = not_a_number;
  /// The smallest eigenvalue of W = [R P; P^T S].
  double passivity_radius = not_a_number;
  /// The RMS of H - H^T over the RMS of H, in the band.
  double data_nonreciprocity = not_a_number;
  double model_nonreciprocity = not_a_number;
  /// The largest singular value of the data as scattering parameters; above 1 the data is active.
  double data_max_gain = not_a_number;
  /// The least RMS error that any passive model can have.
  double passive_error_bound = not_a_number;
  /// The RMS of the sample-to-sample noise, estimated from the residual.
  double noise_estimate = not_a_number;
  /// The operations in matrix products and factorisations, over all ranks, in units of 1e9.
  double gigaflop = not_a_number;
  /// The largest |model - data| / |data| among the values that stand clear of the noise; the error of that
  /// value in magnitude and in phase; and its place, with ports counted from 1.
  double worst_relative_error = not_a_number;
  double worst_error_db = not_a_number;
  double worst_error_degrees = not_a_number;
  double worst_error_row = not_a_number;
  double worst_error_column = not_a_number;
  double worst_error_hz = not_a_number;
  /// The largest error of an entry against the setting `dc_value`; NaN if none was given.
  double dc_value_error = not_a_number;
};

inline constexpr auto metric_fields = std::to_array<Field<Metrics>>({
    {"rms_error", &Metrics::rms_error},
    {"max_error", &Metrics::max_error},
    {"weighted_error", &Metrics::weighted_error},
    {"rms_error_outside", &Metrics::rms_error_outside},
    {"max_error_outside", &Metrics::max_error_outside},
    {"rms_error_holdout", &Metrics::rms_error_holdout},
    {"rms_error_before_enforcement", &Metrics::rms_error_before_enforcement},
    {"dc_error", &Metrics::dc_error},
    {"passivity_margin", &Metrics::passivity_margin},
    {"passivity_radius", &Metrics::passivity_radius},
    {"data_nonreciprocity", &Metrics::data_nonreciprocity},
    {"model_nonreciprocity", &Metrics::model_nonreciprocity},
    {"data_max_gain", &Metrics::data_max_gain},
    {"passive_error_bound", &Metrics::passive_error_bound},
    {"noise_estimate", &Metrics::noise_estimate},
    {"gigaflop", &Metrics::gigaflop},
    {"worst_relative_error", &Metrics::worst_relative_error},
    {"worst_error_db", &Metrics::worst_error_db},
    {"worst_error_degrees", &Metrics::worst_error_degrees},
    {"worst_error_row", &Metrics::worst_error_row},
    {"worst_error_column", &Metrics::worst_error_column},
    {"worst_error_hz", &Metrics::worst_error_hz},
    {"dc_value_error", &Metrics::dc_value_error},
});

struct StageSeconds {
  double loewner = 0.0;
  double refinement = 0.0;
  double enforcement = 0.0;
  double realization = 0.0;
  double verification = 0.0;
};

inline constexpr auto stage_fields = std::to_array<Field<StageSeconds>>({
    {"seconds_loewner", &StageSeconds::loewner},
    {"seconds_refinement", &StageSeconds::refinement},
    {"seconds_enforcement", &StageSeconds::enforcement},
    {"seconds_realization", &StageSeconds::realization},
    {"seconds_verification", &StageSeconds::verification},
});

/// Data and model at a few hundred of the device's samples and at most 16 entries, for plots.
struct Preview {
  Vector hertz;
  /// Row and column of each entry, counted from 0.
  std::vector<std::array<int, 2>> entries;
  /// entries × samples, in the data's own parameter.
  ComplexMatrix data, model;
};

struct FitResult {
  Status status = Status::failed;
  /// The cause unless the status is ok; then empty, or a remark on the data.
  std::string message;
  /// The same in keywords, comma-separated: active, discontinuous, non-causal, noisy, sparse, order-limit,
  /// precision, stalled, time-limit, small-response; and input, for data or settings that cannot be fitted as
  /// given.
  std::string diagnosis;
  /// exact or robust.
  Method method = Method::robust;
  /// Z or Y.
  Parameter form = Parameter::Z;
  /// The first and last sample in the band.
  double f_min_hz = not_a_number;
  double f_max_hz = not_a_number;
  /// Normalised (Q = I), with time in seconds. Absent if failed.
  std::optional<PhModel> model;
  /// In rad/s. The zeros are those in the right half-plane; column j of `zero_directions` belongs to zero j.
  ComplexVector poles, spectral_zeros;
  ComplexMatrix zero_directions;
  /// Of the Loewner matrix.
  Vector singular_values;
  /// The RMS over the entries at every sample of the device, in the band or not.
  Vector error_by_sample;
  /// 1 - sigma_max(S) of the model, in the band and well beyond it.
  Vector margin_hertz, margin;
  Preview preview;
  Metrics metrics;
  StageSeconds seconds;
};

}  // namespace phstudy
