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
constexpr double exact_enough = 1e-6;

struct Case {
  BandData data;
  DeviceSamples device;
};

Case deal_case(const FrequencyResponse& device, const FitSettings& settings, const Band& band,
               const Communicator& ranks) {
  validate(device);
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
  return {band_data(deal_samples(device, range, ranks), device, settings),
          {deal_samples(device, {0, range.first}, ranks),
           deal_samples(device, {end, device.samples() - end}, ranks), device.hertz}};
}

/// The spectral-zero step keeps the transfer function, up to rounding that grows as the margin shrinks.
std::optional<Verified> verified_if_faithful(CaseContext& context, Identified identified, const Case& dealt) {
  const double expected = identified.expected_error;
  Verified verified = verify(context, std::move(identified), dealt.data, dealt.device);
  if (!(verified.result.metrics.weighted_error <= 1.05 * expected + 1e-8)) return std::nullopt;
  return verified;
}

Verified fit_exact(CaseContext& context, const Case& dealt) {
  try {
    if (auto verified = verified_if_faithful(context, identify_exact(context, dealt.data), dealt))
      return std::move(*verified);
    throw NumericalError(
        "the Loewner model is so close to lossless or non-minimal that rounding spoils its spectral zeros");
  } catch (const NumericalError& error) {
    throw NumericalError(
        fmt::format("the exact method does not suit this data: {}; try method robust", error.what()));
  }
}

Verified fit_robust(CaseContext& context, const Case& dealt, const std::vector<Jump>& jumps) {
  const FitSettings& settings = context.settings();
  Index max_order = settings.order.value_or(settings.max_order);
  // No causal model follows repeated flips of sign, so a small one serves to report them.
  if (!settings.order && std::ranges::count(jumps, true, &Jump::flips_sign) > 2)
    max_order = std::min(max_order, 8 * dealt.data.table.ports);
  std::optional<Verified> verified;
  identify_robust(context, dealt.data, max_order, [&](Identified identified) {
    verified = verified_if_faithful(context, std::move(identified), dealt);
    return verified.has_value();
  });
  return std::move(*verified);
}

Verified fit_by_method(CaseContext& context, const Case& dealt, const std::vector<Jump>& jumps) {
  const FitSettings& settings = context.settings();
  if (settings.method == Method::exact) return fit_exact(context, dealt);
  if (settings.method == Method::automatic && !settings.exact_dc && jumps.empty() &&
      is_noise_free(dealt.data.table)) {
    try {
      Verified verified = fit_exact(context, dealt);
      if (verified.result.metrics.weighted_error <= settings.target_error.value_or(exact_enough))
        return verified;
    } catch (const NumericalError&) {
      // The robust method takes over.
    }
  }
  return fit_robust(context, dealt, jumps);
}

/// `release` frees the caller's samples, if it may, once they are dealt out.
FitResult fit_case(const FrequencyResponse& device, const FitSettings& settings, const Band& band,
                   const FitContext& caller, const std::function<void()>& release) {
  CaseContext context(settings, caller, device.ports());
  const double flops_before = count_flops();
  FitResult result;
  const SampleRange range = band.select(device.hertz);
  const double f_min_hz = range.count > 0 ? device.hertz[range.first] : not_a_number;
  const double f_max_hz = range.count > 0 ? device.hertz[range.first + range.count - 1] : not_a_number;
  try {
    const CaseContext::Stage stage(context, &StageSeconds::verification);
    std::optional<Case> dealt = deal_case(device, settings, band, caller.ranks);
    release();
    const std::vector<Jump> jumps = find_jumps(dealt->data.table);
    Verified verified = fit_by_method(context, *dealt, jumps);
    diagnose(verified, dealt->data, jumps, settings);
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
  } catch (const NumericalError& error) {
    result = {};
    result.message = error.what();
    if (settings.method == Method::exact) result.method = Method::exact;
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
