#include "identify/fit.hpp"

#include <fmt/format.h>

#include "identify/exact/exact_method.hpp"
#include "identify/realization/certificate.hpp"
#include "identify/robust/robust_method.hpp"
#include "identify/verification/diagnosis.hpp"

namespace phstudy {
namespace {

constexpr Index fewest_samples = 3;

/// `auto` takes the exact method's model only below this error, or the target.
constexpr double exact_enough = 1e-6, exact_enough_relative = 1e-2;

/// Most clean data is not rational, so `auto` gives the exact method up at this size, after a few
/// milliseconds.
constexpr Index quick_pencil = 170, any_pencil = std::numeric_limits<Index>::max();

struct Case {
  BandData data;
  DeviceSamples device;
};

Case deal_case(const FrequencyResponse& device, const ComplexMatrix& values, const FitSettings& settings,
               const Band& band, const Communicator& ranks) {
  const SampleRange range = band.select(device.hertz);
  if (range.count < fewest_samples) {
    const std::string sweep = device.samples() == 0
                                  ? ""
                                  : fmt::format("; the data has {} from {:g} Hz to {:g} Hz", device.samples(),
                                                device.hertz[0], device.hertz[device.samples() - 1]);
    throw std::invalid_argument(range.count == 0
                                    ? fmt::format("the band is empty: it holds no samples{}", sweep)
                                    : fmt::format("too few samples: the band holds {} and a fit needs {}{}",
                                                  range.count, fewest_samples, sweep));
  }
  const Index end = range.first + range.count;
  return {band_data(deal_samples(device, values, range, ranks), device, settings),
          {deal_samples(device, values, {0, range.first}, ranks),
           deal_samples(device, values, {end, device.samples() - end}, ranks), device.hertz}};
}

Verified fit_exact(CaseContext& context, const Case& dealt, Index largest_pencil) {
  try {
    if (auto verified = verified_if_faithful(context, identify_exact(context, dealt.data, largest_pencil),
                                             dealt.data, dealt.device))
      return std::move(*verified);
    throw NumericalError(
        "the Loewner model is so close to lossless or non-minimal that rounding spoils its spectral zeros");
  } catch (const NumericalError& error) {
    throw NumericalError(
        fmt::format("the exact method does not suit this data: {}; try method robust", error.what()));
  }
}

/// Whether `auto` may take the exact method's model.
bool is_exact_enough(const Metrics& metrics, const FitSettings& settings) {
  const bool ignores_small_values = settings.target_error || settings.weighting == Weighting::uniform;
  const double relative =
      settings.target_relative_error.value_or(ignores_small_values ? infinity : exact_enough_relative);
  return metrics.weighted_error <= settings.target_error.value_or(exact_enough) &&
         !(metrics.worst_relative_error > relative);
}

Verified fit_by_method(CaseContext& context, const Case& dealt, const std::vector<Jump>& jumps) {
  const FitSettings& settings = context.settings();
  const bool pins_dc = settings.exact_dc || !settings.dc_value.empty();
  if (settings.method == Method::exact) {
    if (!settings.dc_value.empty()) throw std::invalid_argument("dc_value needs method robust or auto");
    return fit_exact(context, dealt, any_pencil);
  }
  if (settings.method == Method::automatic && !pins_dc && jumps.empty() && is_noise_free(dealt.data.table)) {
    try {
      const bool wants_last_digits = settings.target_error.value_or(1.0) < exact_enough;
      Verified verified = fit_exact(context, dealt, wants_last_digits ? any_pencil : quick_pencil);
      if (is_exact_enough(verified.result.metrics, settings)) return verified;
    } catch (const NumericalError&) {
      // The robust method takes over.
    }
  }
  Index max_order = context.max_order();
  // No causal model follows repeated flips of sign, so a small one serves to report them.
  if (!settings.order && std::ranges::count(jumps, true, &Jump::flips_sign) > 2)
    max_order = std::min(max_order, 8 * dealt.data.table.ports);
  return fit_robust(context, dealt.data, dealt.device, max_order);
}

/// `release` frees the caller's samples, if it may, once they are dealt out.
FitResult fit_case(const FrequencyResponse& given, const FitSettings& settings, const Band& band,
                   const FitContext& caller, const std::function<void()>& release) {
  CaseContext context(settings, caller);
  const double flops_before = count_flops();
  FitResult result;
  double f_min_hz = not_a_number, f_max_hz = not_a_number;
  try {
    const CaseContext::Stage stage(context, &StageSeconds::verification);
    const FrequencyResponse device = shared_outline(given, caller.ranks);
    if (const SampleRange range = band.select(device.hertz); range.count > 0) {
      f_min_hz = device.hertz[range.first];
      f_max_hz = device.hertz[range.first + range.count - 1];
    }
    std::optional<Case> dealt = deal_case(device, given.values, settings, band, caller.ranks);
    release();
    const std::vector<Jump> jumps = find_jumps(dealt->data.table);
    Verified verified = fit_by_method(context, *dealt, jumps);
    diagnose(verified, dealt->data, jumps, context);
    dealt.reset();
    result = std::move(verified.result);
    result.metrics.gigaflop = 1e-9 * caller.ranks.sum(count_flops() - flops_before);
    PhModel model = gather_on_root(std::move(verified.model));
    if (caller.ranks.is_root()) {
      if (settings.realization == Realization::robust)
        result.metrics.passivity_radius = passivity_radius(model);
      result.model = std::move(model);
    }
  } catch (const std::invalid_argument& error) {
    result.message = error.what();
    result.diagnosis = "input";
  } catch (const NumericalError& error) {
    result = {};
    result.message = error.what();
    if (settings.method == Method::exact) result.method = Method::exact;
    if (context.ran_out_of_time()) result.diagnosis = "time-limit";
  }
  result.f_min_hz = f_min_hz;
  result.f_max_hz = f_max_hz;
  result.seconds = context.seconds();
  return result;
}

}  // namespace

FitResult fit(const FrequencyResponse& data, const FitSettings& settings, const Band& band,
              const FitContext& context) {
  return fit_case(data, settings, band, context, [] {});
}

FitResult fit(FrequencyResponse&& data, const FitSettings& settings, const Band& band,
              const FitContext& context) {
  return fit_case(data, settings, band, context, [&] { data.values = {}; });
}

}  // namespace phstudy
