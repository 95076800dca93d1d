#include "identify/robust/robust_method.hpp"

#include "identify/realization/modal_zeros.hpp"
#include "identify/robust/input_normal.hpp"
#include "identify/robust/weighted_search.hpp"

namespace phstudy {
namespace {

/// A model whose gain must be held this low to be realized is of no use.
constexpr double lowest_gain_limit = 0.9;

/// Of the model that the search chose, on the samples that it had not seen.
double error_on_left_out(const WeightedSearch& search, const BandData& data) {
  const Indices& samples = search.result.left_out;
  if (samples.empty()) return not_a_number;
  Indices rows;
  for (const Index sample : samples) {
    if (const auto row = data.table.row_of(sample)) rows.push_back(*row);
  }
  const ComplexMatrix values =
      search.values_of(search.result.before_refit, data, data.table.held_omega()(rows));
  const double squares = data.table.ranks.sum((values - data.table.values(rows, Eigen::all)).squaredNorm());
  return std::sqrt(squares / static_cast<double>(std::ssize(samples) * values.cols()));
}

/// NaN if no cut holds the model back.
double error_without_enforcement(const WeightedSearch& search, const BandData& data) {
  if (search.result.solved.candidate.cuts.empty()) return not_a_number;
  ModalModel model = search.result.solved.candidate.model;
  std::vector<Cut> no_cuts;
  search.result.solved.fit->solve(model, no_cuts, 1.0);
  return data.rms_error(search.values_of(model, data, data.table.held_omega()));
}

/// Near an open or a short, S comes from the difference of two huge terms of Z or Y. Whoever evaluates the
/// model must still find the error that is reported.
bool drowns_in_rounding(const Realized& realized, const BandData& data, double error) {
  if (data.parameter != Parameter::S) return false;
  const Vector unit = realized.form == Parameter::Z ? Vector(data.z0.cwiseInverse()) : data.z0;
  return rounding_unit * realized.model.S.diagonal().cwiseProduct(unit).maxCoeff() > 0.01 * error + 5e-10;
}

/// Cuts the violations down until scaling the model removes the rest at no cost to speak of.
void make_passive(const ScatteringProblem& problem, Solved& solved, const ScanSettings& scan) {
  const CaseContext::Stage stage(problem.context, &StageSeconds::enforcement);
  Candidate& candidate = solved.candidate;
  const Enforcement strictly{.scan = scan, .tolerance = 5e-3, .max_rounds = 60, .strict = true};
  if (!problem.feedthrough && !problem.dc_value && candidate.cuts.empty() &&
      find_violations(problem.table.ranks, candidate.model, scan).largest_gain <= scan.level)
    return;
  if (auto settled = settle(*solved.fit, candidate.model, candidate.cuts, strictly))
    candidate = std::move(*settled);
  candidate.residual = {};
  ModalModel& model = candidate.model;
  if (problem.feedthrough) model.D = *problem.feedthrough;
  if (problem.dc_value) {
    model.D += *problem.dc_value - sample_at(evaluate(model, Vector::Zero(1)), 0, model.ports()).real();
  }
  const bool moved = problem.feedthrough || problem.dc_value;
  const double gain =
      moved ? find_violations(problem.table.ranks, model, scan).largest_gain : candidate.largest_gain;
  if (gain <= scan.level) return;
  // The gain of t H + (1 - t) anchor is at most t gain + (1 - t) anchor_gain. An anchor too near the level
  // would take the model's accuracy with it, and is then given up.
  const double toward_anchor = (scan.level - problem.anchor_gain) / (gain - problem.anchor_gain);
  const bool anchored = 1.0 - toward_anchor <= 0.5 * candidate.error() / problem.typical_weight;
  const double t = anchored ? toward_anchor : scan.level / gain;
  model.C *= t;
  model.D = t * model.D + (anchored ? 1.0 - t : 0.0) * problem.anchor;
}

/// After a failed attempt: looks between the scanned frequencies where the Hamiltonian saw a violation, and
/// otherwise, or on every third attempt, gives up margin.
void scan_more_strictly(ScanSettings& scan, const std::vector<double>& crossings, int attempt, Index order) {
  for (std::size_t k = 0; k < crossings.size(); ++k)
    scan.suspects.push_back(0.5 * (crossings[k] + crossings[k == 0 ? 0 : k - 1]));
  if (!crossings.empty()) scan.step_fraction = 0.1;
  if (!crossings.empty() && attempt % 3 != 2) return;
  // Rounding strikes at random, so a small model, which is cheap to try, takes small steps.
  scan.level = 1.0 - (order <= 100 ? 1.5 : 5.0) * (1.0 - scan.level);
}

}  // namespace

Verified fit_robust(CaseContext& context, const BandData& data, const DeviceSamples& device,
                    Index max_order) {
  const CaseContext::Stage stage(context, &StageSeconds::refinement);
  std::optional<BandData> with_dc;
  if (const auto dc = given_dc_value(context.settings(), data)) with_dc = with_dc_sample(data, *dc);
  const BandData& fitted = with_dc ? *with_dc : data;

  // Loewner start, refinement and order.
  WeightedSearch search = weighted_search(context, fitted, max_order);
  const ScatteringProblem& problem = *search.problem;
  Solved& solved = search.result.solved;
  solved.candidate.residual = {};
  const double holdout = error_on_left_out(search, fitted),
               before_enforcement = error_without_enforcement(search, data);

  ScanSettings scan{level_for(problem, solved.candidate.error()), 0.25, true, {}};
  bool by_roots = context.settings().realization == Realization::spectral &&
                  root_finding_pays(solved.candidate.model.order(), problem.ports());
  std::string fault;
  for (int attempt = 0; scan.level > lowest_gain_limit; ++attempt) {
    // Enforcement.
    make_passive(problem, solved, scan);
    const ModalModel& model = solved.candidate.model;
    const double expected = data.weighted_error(search.values_of(model, data, data.table.held_omega()));
    context.report(model.order(), expected);
    std::vector<double> crossings;
    try {
      // Realization and verification.
      Realized realized =
          by_roots
              ? realize_by_roots(context, model, problem.reference, data)
              : realize(context, {input_normal_form(context.grid(), model), Parameter::S, problem.reference},
                        data);
      fault = "rounding in the spectral-zero step spoils its response";
      if (!drowns_in_rounding(realized, data, expected)) {
        Identified identified{
            std::move(realized), Method::robust, search.result.singular_values, expected, holdout,
            before_enforcement};
        if (auto verified = verified_if_faithful(context, std::move(identified), data, device))
          return std::move(*verified);
      }
    } catch (const NotPassive& not_passive) {
      fault = not_passive.what();
      crossings = not_passive.crossings();
    } catch (const NumericalError& error) {
      fault = error.what();
    }
    // The Schur form takes over from a root finder that fails for another reason than a violation.
    if (by_roots && (crossings.empty() || attempt > 0)) {
      by_roots = false;
      if (crossings.empty()) continue;
    }
    scan_more_strictly(scan, crossings, attempt, model.order());
  }
  throw NumericalError("the fitted model has no port-Hamiltonian form at any margin: " + fault);
}

}  // namespace phstudy
