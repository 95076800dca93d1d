#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// Every exported file has this near its start, so that a later export knows that it may replace it.
inline constexpr std::string_view export_mark = "Written by phstudy export";

/// A model with what its users need to know of it.
struct ExportedModel {
  PhModel model;
  /// Z or Y.
  Parameter form = Parameter::Z;
  Vector z0;
  /// The band that it was fitted in.
  double f_min_hz = 0.0, f_max_hz = 0.0;
  std::string id, device, band, status, message;
  double rms_error = not_a_number;
};

/// Throws std::runtime_error unless the matrices are finite and fit each other and `z0`.
void validate(const ExportedModel& exported);

/// Lines for the head of a text file.
std::vector<std::string> description_of(const ExportedModel& exported);

/// The state space with its states rescaled so that A's rows and columns have like sizes. A Schur form would
/// otherwise lose the small entries of a model whose Q is far from the identity.
StateSpace balanced_state_space(const PhModel& model);

/// The model as `parameter`, with S referred to `z0`. Throws std::runtime_error at a frequency where it has
/// no such form.
FrequencyResponse sampled(const ExportedModel& exported, const Vector& hertz, Parameter parameter,
                          const Vector& z0);

}  // namespace phstudy
