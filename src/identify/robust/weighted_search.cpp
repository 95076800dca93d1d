#include "identify/robust/weighted_search.hpp"

#include <utility>

#include "identify/samples/small_responses.hpp"
#include "identify/search/order_price.hpp"

namespace phstudy {
namespace {

/// By default a small value is allowed this share of its size, about a tenth of a decibel.
constexpr double default_share = 0.01;
/// A large model, whose states are dear, is allowed half a decibel.
constexpr double share_when_large = 0.06;
/// All but a small model may grow by this factor for their small values.
constexpr double most_growth = 1.3;
/// A second search runs for a miss of this share. An impedance is read to a per cent, a stop band to a
/// decibel.
constexpr double missed_immittance = 0.02, missed_scattering = 0.08;
/// A value is small if the plain RMS error is at least this share of it. Weights would not help a larger one.
constexpr double error_of_small = 0.03;
/// The second model may cost this factor in the RMS error, or anything below `harmless_error`. To mend a
/// gross miss it may cost the second factor.
constexpr double rms_factor = 1.1, rms_factor_if_gross = 2.0, harmless_error = 1e-4;
/// The worst value of a fit is about this many times its RMS error.
constexpr double peak_over_rms = 4.0;
/// Large values keep their error, so the weighted one is near the plain one once the small values are held.
constexpr double ample_for_scattering = 1.15;
constexpr int most_tightenings = 3;

struct Judged {
  WeightedSearch search;
  /// Data less model, in the data's units.
  ComplexMatrix residual = {};
  double error = 0.0;
  RelativeMiss miss = {};
};

WeightedSearch search_under(CaseContext& context, const BandData& data, const ErrorMeasure& measure,
                            Index max_order, const Candidate* earlier = nullptr) {
  auto problem = std::make_unique<ScatteringProblem>(scattering_problem(context, data, measure));
  SearchResult result = search_order(*problem, max_order, earlier);
  return {std::move(problem), std::move(result)};
}

double rms_of(const SampleTable& table, const ComplexMatrix& values) {
  return std::sqrt(table.ranks.sum(values.squaredNorm()) /
                   static_cast<double>(table.samples() * table.values.cols()));
}

/// Values under `small_size` count as small; by default those that the model's own error drowns.
Judged judged(WeightedSearch search, const BandData& data, std::optional<double> small_size = std::nullopt) {
  Judged result{std::move(search)};
  Candidate& candidate = result.search.result.solved.candidate;
  result.residual = std::exchange(candidate.residual, {});
  if (data.parameter != Parameter::S || result.residual.cols() == 0) {
    result.residual = result.search.values_of(candidate.model, data, data.table.held_omega());
    result.residual = data.table.values - result.residual;
  }
  result.error = rms_of(data.table, result.residual);
  result.miss =
      worst_relative_miss(data, result.residual, small_size.value_or(result.error / error_of_small));
  return result;
}

/// Tightens every value's tolerance until the worst meets the target, or that stops helping.
Judged search_to_relative_target(CaseContext& context, const BandData& data, Index max_order) {
  const double target = *context.settings().target_relative_error;
  std::optional<Judged> best;
  double share = target / peak_over_rms;
  for (int round = 0; round <= most_tightenings; ++round) {
    const Matrix weights =
        share * share * tolerance_weights(data, best ? best->residual : ComplexMatrix(), {share});
    // Noise alone gives an error of up to `share`, which is known only roughly.
    Judged trial = judged(search_under(context, data, {weights, true, 1.2 * share}, max_order), data);
    if (best && !(trial.miss.error < best->miss.error)) break;
    best = std::move(trial);
    const Index order = best->search.result.solved.candidate.model.order();
    if (!(best->miss.error > 0.95 * target) ||
        !context.has_time_for(2.0 * flops_to_finish(*best->search.problem, order)))
      break;
    share *= std::clamp(0.7 * target / best->miss.error, 0.1, 0.5);
  }
  return std::move(*best);
}

Judged with_small_values_held(CaseContext& context, const BandData& data, Index max_order, Judged plain) {
  const bool is_scattering = data.parameter == Parameter::S;
  const Candidate& first = plain.search.result.solved.candidate;
  // Weights do not mend what is inaccurate for another reason than noise.
  const bool is_far_off = data.table.ranks.any(
      first.error() > accurate_error &&
      white_share(folded_residual(data.table, plain.residual, data.weights)) < noise_share);
  if (is_far_off || plain.miss.excess_of_small < (is_scattering ? missed_scattering : missed_immittance) ||
      !context.has_time_for(3.0 * flops_to_finish(*plain.search.problem, first.model.order())))
    return plain;

  // Scaled so that the weighted error of S is in the units of S, and that of Z or Y is a relative one.
  const double share = is_large(first.model) ? share_when_large : default_share;
  if (is_frugal(first.model))
    max_order =
        std::min(max_order, static_cast<Index>(most_growth * static_cast<double>(first.model.order())));
  const double unit = is_scattering ? plain.error : share;
  const Matrix weights = unit * unit * tolerance_weights(data, plain.residual, {share, plain.error});
  plain.residual = {};
  // Z and Y change their reference, and so their poles.
  Judged second = judged(search_under(context, data,
                                      {weights, true, std::nullopt,
                                       (is_scattering ? ample_for_scattering : 1.0 / peak_over_rms) * unit},
                                      max_order, is_scattering ? &first : nullptr),
                         data, plain.error / error_of_small);

  const bool mends_gross_miss =
      plain.miss.error > gross_relative_error && second.miss.error < gross_relative_error;
  const double allowed =
      std::max((mends_gross_miss ? rms_factor_if_gross : rms_factor) * plain.error,
               harmless_error * (is_scattering ? 1.0 : rms_of(data.table, data.table.values)));
  if (!(second.error <= allowed && second.miss.excess_of_small < 0.7 * plain.miss.excess_of_small))
    return plain;
  if (is_scattering) second.search.result.singular_values = std::move(plain.search.result.singular_values);
  return second;
}

/// A few values at the band's edge can be far off while the mean error is at the search's aim. If that would
/// make the model inaccurate, the search goes on to a lower one.
WeightedSearch with_gross_miss_mended(const BandData& data, Index max_order, Judged first) {
  constexpr double lower_aim = 0.5, most_mending_growth = 1.1;
  ScatteringProblem& problem = *first.search.problem;
  const Candidate& candidate = first.search.result.solved.candidate;
  const Index order = candidate.model.order();
  if (!(first.miss.error > gross_relative_error) || !OrderPrice(problem).is_good_enough(candidate) ||
      !problem.context.has_time_for(3.0 * flops_to_finish(problem, order)))
    return std::move(first.search);
  first.residual = {};
  problem.highest_aim = lower_aim * data.table.ranks.max(candidate.error());
  max_order = std::min(max_order, static_cast<Index>(most_mending_growth * static_cast<double>(order)) + 2);
  SearchResult result = search_order(problem, max_order, &candidate);
  result.singular_values = first.search.result.singular_values;
  Judged second = judged({std::move(first.search.problem), std::move(result)}, data);
  if (!(second.miss.error < first.miss.error)) second.search.result = std::move(first.search.result);
  return std::move(second.search);
}

}  // namespace

ComplexMatrix WeightedSearch::values_of(const ModalModel& model, const BandData& data,
                                        const Vector& omega) const {
  ComplexMatrix values = evaluate(model, omega);
  convert_rows(values, Parameter::S, data.parameter, problem->reference);
  return values;
}

WeightedSearch weighted_search(CaseContext& context, const BandData& data, Index max_order) {
  const FitSettings& settings = context.settings();
  const bool follows_data = settings.weighting == Weighting::automatic && !settings.target_error;
  std::optional<Judged> relative;
  if (settings.target_relative_error && !settings.target_error && settings.weighting != Weighting::uniform) {
    relative = search_to_relative_target(context, data, max_order);
    if (relative->miss.error <= *settings.target_relative_error || context.ran_out_of_time())
      return std::move(relative->search);
  }
  WeightedSearch search = search_under(
      context, data, {data.weights, settings.weighting == Weighting::relative, settings.target_error},
      max_order);
  if (follows_data) {
    search = with_gross_miss_mended(
        data, max_order, with_small_values_held(context, data, max_order, judged(std::move(search), data)));
  }
  if (!relative) return search;
  // A target that is out of reach must not cost the large values their accuracy for nothing.
  Judged usual = judged(std::move(search), data);
  return std::move(relative->miss.error < 0.5 * usual.miss.error ? relative->search : usual.search);
}

}  // namespace phstudy
