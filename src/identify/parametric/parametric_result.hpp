// What a fit over device parameters returns: the model, its status and its errors.
#pragma once

#include "identify/fit_result.hpp"
#include "model/parametric_model.hpp"

namespace phstudy {

/// A device that the fit was given. Errors are RMS over the band and all entries, in the result's
/// `parameter`.
struct KnownDevice {
  std::string name;
  /// Its value on each axis of the model.
  Vector point;
  /// Of the returned model.
  double rms_error = not_a_number;
  /// Of a model that had not seen the device. NaN if it was never left out.
  double left_out_error = not_a_number;
};

/// NaN: does not apply.
struct ParametricMetrics {
  /// Over all devices, and of the worst.
  double rms_error = not_a_number;
  double worst_rms_error = not_a_number;
  /// The same over the devices that were left out: what to expect between the known ones.
  double left_out_error = not_a_number;
  double worst_left_out_error = not_a_number;
  /// What the target is compared with: the larger of the two worst errors, under the fit's weighting.
  double weighted_error = not_a_number;
};

inline constexpr auto parametric_metric_fields = std::to_array<Field<ParametricMetrics>>({
    {"rms_error", &ParametricMetrics::rms_error},
    {"worst_rms_error", &ParametricMetrics::worst_rms_error},
    {"left_out_error", &ParametricMetrics::left_out_error},
    {"worst_left_out_error", &ParametricMetrics::worst_left_out_error},
    {"weighted_error", &ParametricMetrics::weighted_error},
});

struct ParametricResult {
  Status status = Status::failed;
  /// The cause unless the status is ok; then empty, or a remark.
  std::string message;
  /// The same as a keyword. If inaccurate: too-sparse, not-smooth, noisy, order-limit or time-limit. If
  /// failed because the devices or the arguments are unusable: devices.
  std::string diagnosis;
  /// Absent if failed.
  std::optional<ParametricModel> model;
  /// What the errors are in. S refers to `z0`.
  Parameter parameter = Parameter::S;
  Vector z0;
  /// The lowest and highest sample of any device in the band.
  double f_min_hz = not_a_number;
  double f_max_hz = not_a_number;
  /// Sorted by name. Empty if failed.
  std::vector<KnownDevice> devices;
  ParametricMetrics metrics;
};

}  // namespace phstudy
