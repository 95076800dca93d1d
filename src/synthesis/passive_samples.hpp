// A model's response on a grid of frequencies, compared with the model and passive to the last digit.
#pragma once

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

struct CheckedSamples {
  FrequencyResponse response;
  /// In S: the largest deviation from the model at some of the frequencies, or the largest change that any
  /// sample needed to be passive.
  double deviation = 0.0;
};

/// The model, whose transfer function is `form`, as `parameter` with S referred to `z0`. Throws
/// std::invalid_argument for unusable frequencies, and std::runtime_error at one where the value is infinite.
CheckedSamples passive_samples(const PhModel& model, Parameter form, const Vector& hertz, Parameter parameter,
                               const Vector& z0);

/// Whether an S has a gain of at most 1, or a Z or Y a Hermitian part without negative eigenvalues.
bool is_passive_sample(const ComplexMatrix& value, Parameter parameter);

}  // namespace phstudy
