// The fit of one model over device parameters: devices in, a model that is passive at every value out.
#pragma once

#include "identify/fit.hpp"
#include "identify/parametric/parametric_result.hpp"
#include "model/device.hpp"

namespace phstudy {

inline constexpr std::size_t most_model_parameters = 4;
inline constexpr int highest_model_degree = 8;

struct ParametricSettings {
  /// Of these the fit follows order, max_order, target_error, form, weighting, weights and seed.
  FitSettings fit;
  /// The total degree of the polynomials; chosen from the data when absent.
  std::optional<int> degree;
};

/// One model of `devices` in `band`, over their numeric parameters named in `over`; or status `failed` with
/// the cause. The devices may be scattered, and may differ in their frequencies.
/// Collective: each rank passes its own share of the devices, and all else alike. Every rank gets the result.
/// Throws Interrupted as `fit` does.
ParametricResult fit_parametric(const std::vector<Device>& devices, const std::vector<std::string>& over,
                                const ParametricSettings& settings = {}, const Band& band = {},
                                const FitContext& context = {});

}  // namespace phstudy
