#include "identify/measured/refinement.hpp"

#include "identify/knob.hpp"
#include "identify/measured/gauss_newton.hpp"

namespace phstudy {
namespace {

/// Beyond this many parameters the joint Hessian costs more than it saves, and B and C are solved for in
/// turn.
constexpr Index most_joint_parameters = 1200;

Enforcement enforcement_for(const ScatteringProblem& problem, double error) {
  Enforcement enforcement;
  enforcement.scan.level = level_for(problem, error);
  static const double tol = knob("ETOL", 3e-3), rounds = knob("EROUNDS", 8), frac = knob("FRAC", 0.4);
  enforcement.tolerance = tol;
  enforcement.max_rounds = rounds;
  enforcement.scan.step_fraction = frac;
  return enforcement;
}

/// Turns the problem and its solution into those for H^T, in which the old B is solved for.
void transpose(ScatteringProblem& problem, Solved& solved) {
  Estimate& estimate = solved.estimate;
  ModalModel& model = estimate.model;
  problem.transpose();
  model.B.swap(model.C);
  for (Index k = 0; k < model.poles.size(); ++k) {
    if (model.B.col(k).norm() == 0.0) model.B(0, k) = 1.0;
    model.B.col(k).normalize();
  }
  for (Cut& cut : estimate.cuts) {
    cut.u.swap(cut.v);
    cut.u = cut.u.conjugate();
    cut.v = cut.v.conjugate();
  }
  const double error = estimate.error();
  solved.fit.reset();
  estimate.residual = {};
  solved = solve_linear(problem, std::move(model), std::move(estimate.cuts), error, Gain::limited);
}

/// Takes one step that lowers the cost, adapting `damping`, which is relative to the cost. Returns the share
/// gained.
double take_step(const ScatteringProblem& problem, Solved& solved, bool with_directions, const Effort& effort,
                 double& damping) {
  Estimate& current = solved.estimate;
  const Enforcement enforcement = enforcement_for(problem, current.error());
  const double ridge = std::min(solved.fit->ridge(), ridge_for(problem, current.error()));
  const double cost = current.cost(ridge);
  const GaussNewton local_model(*solved.fit, current, enforcement.scan.level, with_directions);
  count("gn");
  const Communicator& ranks = problem.table.ranks;
  for (double growth = 3.0; damping < 1e4; damping *= growth, growth *= 2.0) {
    std::optional<GaussNewton::Step> step = local_model.step(damping * cost);
    count("trial");
    if (!step) continue;
    if (ranks.any(step->predicted_gain < 0.1 * effort.tolerance * cost)) return 0.0;
    auto fit = std::make_unique<LinearFit>(problem, step->model, ridge);
    std::optional<Estimate> trial =
        settle(*fit, std::move(step->model), std::move(step->cuts), enforcement, cost);
    if (!trial || ranks.any(!(trial->cost(ridge) < cost))) continue;
    const double gain = cost - trial->cost(ridge), agreement = gain / step->predicted_gain;
    static const double down = knob("DOWN", 0.2);
    damping *= std::clamp(1.0 - std::pow(2.0 * agreement - 1.0, 3), down, 2.0);
    solved = {std::move(*trial), std::move(fit)};
    return ranks.max(std::max(gain, 0.5 * step->predicted_gain) / cost);
  }
  return 0.0;
}

}  // namespace

Solved solve_linear(const ScatteringProblem& problem, ModalModel model, std::vector<Cut> cuts, double error,
                    Gain gain) {
  auto fit = std::make_unique<LinearFit>(problem, model, ridge_for(problem, error));
  std::optional<Estimate> estimate =
      settle(*fit, std::move(model), std::move(cuts),
             gain == Gain::limited ? std::optional(enforcement_for(problem, error)) : std::nullopt);
  if (!estimate) throw NumericalError("the least-squares fit is not finite");
  return {std::move(*estimate), std::move(fit)};
}

bool refine(ScatteringProblem& problem, Solved& solved, const Effort& effort) {
  const Index order = solved.estimate.model.order();
  if (order == 0) return true;
  const bool joint = order * problem.ports() <= most_joint_parameters || problem.ports() == 1;
  static const double start = knob("DAMP", 0.03);
  double damping = start;
  for (int iteration = 0; iteration < effort.iterations; ++iteration) {
    if (solved.estimate.error() <= effort.good_enough) return true;
    double gained = take_step(problem, solved, joint, effort, damping);
    if (!joint) {
      const double before = solved.estimate.misfit;
      transpose(problem, solved);
      transpose(problem, solved);
      gained += 1.0 - solved.estimate.misfit / before;
      damping = std::min(damping, start);
    }
    if (knob("TRACE", 0) > 1)
      printf("      it %d err %.4e gained %.3g damp %.2g cuts %zu gain %.5f\n", iteration,
             solved.estimate.error(), gained, damping, solved.estimate.cuts.size(),
             solved.estimate.largest_gain);
    if (gained < effort.tolerance) return true;
  }
  return false;
}

}  // namespace phstudy
