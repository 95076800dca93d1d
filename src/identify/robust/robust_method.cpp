#include "identify/robust/robust_method.hpp"

#include "identify/robust/input_normal.hpp"
#include "identify/search/order_search.hpp"

namespace phstudy {
namespace {

ComplexMatrix in_data_units(const ScatteringProblem& problem, const BandData& data, const ModalModel& model) {
  ComplexMatrix values = evaluate(model, problem.table.held_omega());
  convert_rows(values, Parameter::S, data.parameter, problem.reference);
  return values;
}

double rms_error_at(const BandData& data, const ComplexMatrix& values, const Indices& samples) {
  if (samples.empty()) return not_a_number;
  const Vector squares =
      data.table.collect(Vector((values - data.table.values).cwiseAbs2().rowwise().mean()));
  return std::sqrt(squares(samples).mean());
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

}  // namespace

void identify_robust(CaseContext& context, const BandData& data, Index max_order,
                     const std::function<bool(Identified)>& accept) {
  const CaseContext::Stage stage(context, &StageSeconds::refinement);
  ScatteringProblem problem = scattering_problem(context, data);
  SearchResult search = search_order(problem, max_order);
  Solved& solved = search.solved;
  const double holdout =
      rms_error_at(data, in_data_units(problem, data, search.before_refit), search.left_out);
  ModalModel unconstrained = solved.candidate.model;
  std::vector<Cut> no_cuts;
  solved.fit->solve(unconstrained, no_cuts, 1.0);
  const double before_enforcement = data.rms_error(in_data_units(problem, data, unconstrained));

  ScanSettings scan{level_for(problem, solved.candidate.error()), 0.25, true, {}};
  std::string fault;
  for (int attempt = 0; scan.level > 0.9; ++attempt) {
    make_passive(problem, solved, scan);
    const ModalModel& model = solved.candidate.model;
    const double expected = data.weighted_error(in_data_units(problem, data, model));
    try {
      Realized realized =
          realize(context, {input_normal_form(context.grid(), model), Parameter::S, problem.reference}, data);
      if (!drowns_in_rounding(realized, data, expected) &&
          accept({std::move(realized), Method::robust, search.singular_values, expected, holdout,
                  before_enforcement}))
        return;
      fault = "rounding in the spectral-zero step spoils its response";
    } catch (const NotPassive& not_passive) {
      fault = not_passive.what();
      // The Hamiltonian saw a violation between the scanned frequencies: look there before giving up margin.
      const std::vector<double>& crossings = not_passive.crossings();
      for (std::size_t k = 0; k < crossings.size(); ++k)
        scan.suspects.push_back(0.5 * (crossings[k] + crossings[k == 0 ? 0 : k - 1]));
      scan.step_fraction = 0.1;
      if (!crossings.empty() && attempt % 3 != 2) continue;
    } catch (const NumericalError& error) {
      fault = error.what();
    }
    // Rounding strikes at random, so a small model, which is cheap to try, takes small steps.
    scan.level = 1.0 - (model.order() <= 100 ? 1.5 : 5.0) * (1.0 - scan.level);
  }
  throw NumericalError("the fitted model has no port-Hamiltonian form at any margin: " + fault);
}

}  // namespace phstudy
