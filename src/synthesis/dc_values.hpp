// What a model does at 0 Hz, where every transient simulation starts.
#pragma once

#include <optional>

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

struct DcValues {
  /// Referred to z0. A passive model always has one.
  Matrix S;
  /// In ohm; absent if some port, or combination of ports, is open.
  std::optional<Matrix> Z;
  /// In siemens; absent if one is a short.
  std::optional<Matrix> Y;
};

/// `form` is the model's transfer function, Z or Y. Costs one LU factorisation of the model's order.
DcValues dc_values(const PhModel& model, Parameter form, const Vector& z0);

/// What the values at 0 Hz rest on: a sample in the band, the fit setting dc_value, or nothing.
enum class DcOrigin { fitted, supplied, extrapolated };

inline DcOrigin dc_origin(double f_min_hz, bool supplied) {
  if (supplied) return DcOrigin::supplied;
  return f_min_hz == 0.0 ? DcOrigin::fitted : DcOrigin::extrapolated;
}

}  // namespace phstudy
