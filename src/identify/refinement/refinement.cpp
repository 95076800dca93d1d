#include "identify/refinement/refinement.hpp"

#include "identify/refinement/gauss_newton.hpp"
#include "identify/refinement/matrix_free_newton.hpp"

namespace phstudy {
namespace {

Enforcement enforcement_for(const ScatteringProblem& problem, const ModalModel& model, double error) {
  Enforcement enforcement;
  enforcement.scan.level = level_for(problem, error);
  enforcement.tolerance *= std::min(thrift(model), 2.0);
  return enforcement;
}

std::unique_ptr<LocalModel> local_model_of(const Solved& solved, double level) {
  // Beyond this many parameters, factorising the Hessian costs more than iterating with it.
  constexpr Index most_factorised = 450;
  const ModalModel& model = solved.candidate.model;
  const bool small = model.order() * model.ports() <= most_factorised || model.ports() <= 2;
  if (small || solved.fit->problem().weighs_entries()) {
    return std::make_unique<GaussNewton>(*solved.fit, solved.candidate, level, small);
  }
  return std::make_unique<MatrixFreeNewton>(*solved.fit, solved.candidate);
}

/// Takes one step that lowers the cost, adapting `damping`, which is relative to the cost. Returns the share
/// gained.
double take_step(const ScatteringProblem& problem, Solved& solved, double tolerance, double& damping) {
  Candidate& current = solved.candidate;
  const Enforcement enforcement = enforcement_for(problem, current.model, current.error());
  const double ridge = std::min(solved.fit->ridge(), ridge_for(problem, current.model, current.error()));
  const double cost = current.cost(ridge);
  const std::unique_ptr<LocalModel> local_model = local_model_of(solved, enforcement.scan.level);
  const Communicator& ranks = problem.table.ranks;
  for (double growth = 3.0; damping < 1e4; damping *= growth, growth *= 2.0) {
    std::optional<LocalModel::Step> step = local_model->step(damping * cost);
    if (!step) continue;
    if (ranks.any(step->predicted_gain < 0.1 * tolerance * cost)) return 0.0;
    auto fit = std::make_unique<LinearFit>(problem, step->model, ridge);
    std::optional<Candidate> trial =
        settle(*fit, std::move(step->model), std::move(step->cuts), enforcement, cost);
    if (!trial || ranks.any(!(trial->cost(ridge) < cost))) continue;
    const double gain = cost - trial->cost(ridge), agreement = gain / step->predicted_gain;

    damping *= std::clamp(1.0 - std::pow(2.0 * agreement - 1.0, 3), 0.2, 2.0);
    solved = {std::move(*trial), std::move(fit)};
    problem.context.report(solved.candidate.model.order(), solved.candidate.error());
    return ranks.max(std::max(gain, 0.5 * step->predicted_gain) / cost);
  }
  return 0.0;
}

}  // namespace

bool is_large(const ModalModel& model) { return model.order() * (model.ports() + 4) > 2000; }

double thrift(const ModalModel& model) {
  constexpr double least = 0.3, most_while_small = 3.0, when_large = 5.0, parameters_at_one = 190.0;
  if (is_large(model)) return when_large;
  return std::clamp(std::pow(static_cast<double>(model.order() * model.ports()) / parameters_at_one, 2),
                    least, most_while_small);
}

bool is_frugal(const ModalModel& model) { return thrift(model) > 2.0; }

double flops_to_finish(const ScatteringProblem& problem, Index order) {
  // The Schur forms of the realization and the verification, and ten passes over the samples.
  const auto n = static_cast<double>(order);
  return 200.0 * n * n * n +
         40.0 * n * static_cast<double>(problem.table.samples() * problem.table.values.cols());
}

void limit_gain(const ScatteringProblem& problem, Solved& solved) {
  Candidate& candidate = solved.candidate;
  Enforcement enforcement = enforcement_for(problem, candidate.model, candidate.error());
  if (candidate.cuts.empty() &&
      find_violations(problem.table.ranks, candidate.model, enforcement.scan).omega.empty())
    return;
  // A model that no refinement may follow is judged by the error that it will end with.
  enforcement.strict = true;
  enforcement.tolerance = 2e-2;
  enforcement.max_rounds = 16;
  candidate.residual = {};
  std::optional<Candidate> limited = settle(*solved.fit, candidate.model, candidate.cuts, enforcement);
  if (!limited) throw NumericalError("the least-squares fit is not finite");
  candidate = std::move(*limited);
}

Solved solve_linear(const ScatteringProblem& problem, ModalModel model, std::vector<Cut> cuts, double error,
                    Gain gain) {
  auto fit = std::make_unique<LinearFit>(problem, model, ridge_for(problem, model, error));
  const auto enforcement =
      gain == Gain::limited ? std::optional(enforcement_for(problem, model, error)) : std::nullopt;
  std::optional<Candidate> candidate = settle(*fit, std::move(model), std::move(cuts), enforcement);
  if (!candidate) throw NumericalError("the least-squares fit is not finite");
  return {std::move(*candidate), std::move(fit)};
}

bool refine(const ScatteringProblem& problem, Solved& solved, const Effort& effort) {
  if (solved.candidate.model.order() == 0) return true;
  const double tolerance = effort.tolerance * thrift(solved.candidate.model);
  double damping = 0.03;
  for (int iteration = 0; iteration < effort.iterations; ++iteration) {
    if (solved.candidate.error() <= effort.good_enough) return true;
    if (!problem.context.has_time_for(flops_to_finish(problem, solved.candidate.model.order()))) return true;
    const double gain = take_step(problem, solved, tolerance, damping);
    if (gain < tolerance) return true;
    // Later steps gain less than this one, on average.
    const double steps_like_it = 0.6 * (effort.iterations - 1 - iteration);
    const double in_reach = std::pow(std::max(0.0, 1.0 - gain), 0.5 * steps_like_it);
    if (problem.table.ranks.any(in_reach * solved.candidate.error() > effort.must_reach)) return false;
  }
  return false;
}

}  // namespace phstudy
