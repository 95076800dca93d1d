#include "identify/residues/candidate.hpp"

namespace phstudy {
namespace {

/// Normal equations resolve no smaller error than this, relative to the data.
constexpr double resolvable_error = 1e-8;

void add_cuts(const Communicator& ranks, Candidate& candidate, std::vector<double> omega, double level,
              int patience) {
  std::erase_if(candidate.cuts, [&](const Cut& cut) { return cut.idle_rounds >= patience; });
  const auto allowance = static_cast<std::size_t>(std::clamp<Index>(candidate.model.order(), 40, 200));
  omega.resize(std::min(omega.size(), allowance));
  std::vector<Cut> more = cuts_at(ranks, candidate.model, omega, level);
  more.resize(std::min(more.size(), 2 * allowance));
  std::ranges::move(more, std::back_inserter(candidate.cuts));
}

/// Cuts on a few ports reach the limit within this many rounds.
constexpr int patient_rounds = 12;

/// On many ports, each cut only turns a violation to the next direction. Beyond the band, where a lower gain
/// costs next to nothing, they aim as far below the limit as the gain is above it.
void aim_lower_beyond_band(const ScatteringProblem& problem, std::vector<Cut>& cuts, double excess) {
  constexpr double clearance = 1.05, most_slack = 0.03;
  const Vector& omega = problem.table.omega;
  for (Cut& cut : cuts) {
    const bool is_pinned = (problem.feedthrough && std::isinf(cut.omega));
    if (cut.omega > clearance * omega[omega.size() - 1] && !is_pinned)
      cut.slack = std::max(cut.slack, std::min(1.5 * excess, most_slack));
  }
}

}  // namespace

Complex bounded_pole(Complex pole) {
  constexpr double fastest = 1e4, slowest = 1e-14, least_damping = 1e-9;
  const double centre = std::clamp(pole.imag(), -fastest, fastest);
  return {-std::clamp(std::abs(pole.real()), std::max(slowest, least_damping * std::abs(centre)), fastest),
          centre};
}

ModalModel stable_model(std::vector<Mode> modes, Index ports) {
  std::erase_if(modes, [](const Mode& mode) {
    return !std::isnormal(mode.b.norm()) || std::isnan(std::abs(mode.pole));
  });
  for (Mode& mode : modes) {
    mode.pole = bounded_pole(mode.pole);
    mode.b.normalize();
    mode.c.setZero();
  }
  return modal_model(std::move(modes), Matrix::Zero(ports, ports));
}

double ridge_for(const ScatteringProblem& problem, const ModalModel& model, double error) {
  // The squared error over the variance to expect of a term's peak gain, as if the error were noise. A lone
  // resonance peaks at 2, but the terms of a delay cancel each other and need far more. A model without C may
  // be either.
  constexpr double strongest = 0.1, weakest = 1e-9, untried = 1e-4;
  const double coefficients = static_cast<double>(model.order() * model.ports());
  const double factor = model.C.isZero(0.0)
                            ? untried
                            : std::clamp(0.1 * coefficients / peak_squares(model), weakest, strongest);
  return factor * std::pow(std::max(error, resolvable_error * problem.typical_weight), 2);
}

double level_for(const ScatteringProblem& problem, double error) {
  const double negligible = 0.5 * std::min(2e-7, problem.target.value_or(1.0));
  const double smallest = std::clamp(negligible / problem.typical_weight, 1e-9, 1e-7);
  return 1.0 - std::min(std::clamp(0.01 * error / problem.typical_weight, smallest, 1e-4),
                        0.5 * (1.0 - problem.anchor_gain));
}

void correlate_descent(const ScatteringProblem& problem, const Candidate& candidate,
                       const ComplexVector& poles, int power, const PoleVisitor& visit) {
  std::vector<const Cut*> active;
  for (const Index j : dealt_to(problem.table.ranks, std::ssize(candidate.cuts))) {
    if (const Cut& cut = candidate.cuts[j]; cut.multiplier > 0.0 && std::isfinite(cut.omega))
      active.push_back(&cut);
  }
  const Index count = std::ssize(active);
  Vector cut_omega(count);
  ComplexMatrix forces(count, candidate.residual.cols());
  Matrix multipliers(count, 1);
  for (Index j = 0; j < count; ++j) {
    cut_omega[j] = active[j]->omega;
    forces.row(j) = -active[j]->u.lazyProduct(active[j]->v.adjoint()).reshaped().transpose();
    multipliers(j) = active[j]->multiplier;
  }
  const Vector omega = problem.table.held_omega();
  correlate_poles(problem.table.ranks,
                  {{omega, candidate.residual, problem.fit_weights}, {cut_omega, forces, multipliers}}, poles,
                  power, visit);
}

void measure(const ScatteringProblem& problem, Candidate& candidate) {
  candidate.residual = {};
  candidate.residual = evaluate(candidate.model, problem.table.held_omega());
  candidate.residual = problem.table.values - candidate.residual;
  candidate.squares = problem.table.collect(problem.error_squares(candidate.residual));
  candidate.misfit =
      problem.stretches.cols() == 0
          ? candidate.squares.dot(problem.emphasis)
          : problem.table.ranks.sum(weighted_squares(candidate.residual, problem.fit_weights).sum());
}

std::optional<Candidate> settle(const LinearFit& fit, ModalModel model, std::vector<Cut> cuts,
                                const std::optional<Enforcement>& enforcement, double give_up_above) {
  const ScatteringProblem& problem = fit.problem();
  const Communicator& ranks = problem.table.ranks;
  Candidate candidate{std::move(model), enforcement ? std::move(cuts) : std::vector<Cut>(), {}, {}};
  const double level = enforcement ? enforcement->scan.level : 1.0;
  const double uncertainty = 1e-13 * problem.energy;
  // Where the cost itself is lost in rounding, the ridge still tells its size.
  const double least_cost =
      0.5 * fit.ridge() * static_cast<double>(problem.table.samples() * problem.table.values.cols());

  double cost = 0.0, aim = level, restraint = 0.0, lowest_total = infinity;
  std::optional<Candidate> cheapest;
  for (int round = 0;; ++round) {
    problem.context.check_interrupt();
    const CaseContext::Stage stage(
        problem.context, candidate.cuts.empty() ? &StageSeconds::refinement : &StageSeconds::enforcement);
    fit.solve(candidate.model, candidate.cuts, aim, restraint);
    const LinearFit::Quadratic scaling = fit.along_scaling(candidate.model);
    if (ranks.any(!(scaling.cost <= give_up_above + uncertainty))) return std::nullopt;
    if (!enforcement) break;

    const CaseContext::Stage scanning(problem.context, &StageSeconds::enforcement);
    Violations violations = find_violations(ranks, candidate.model, enforcement->scan);
    candidate.largest_gain = violations.largest_gain;
    const bool strict = enforcement->strict;
    const double shrink = 1.0 - level / std::max(level, violations.largest_gain);
    const double needed = strict && shrink > 1e-7 ? shrink / (1.0 - problem.anchor_gain + shrink) : shrink;
    const double scaling_cost = needed * (0.5 * needed * scaling.curvature - scaling.slope);
    const double size = std::max(scaling.cost - uncertainty, least_cost),
                 allowed = enforcement->tolerance * size;
    const bool stalled =
        !strict && round > 0 && shrink < 0.02 && scaling.cost - cost <= allowed + uncertainty;
    if (ranks.any(scaling_cost <= allowed || stalled)) break;
    if (strict && ranks.any(scaling.cost + scaling_cost < lowest_total)) {
      lowest_total = scaling.cost + scaling_cost;
      cheapest = candidate;
    }
    if (round == enforcement->max_rounds) {
      if (cheapest) candidate = std::move(*cheapest);
      break;
    }
    cost = scaling.cost;
    // Outside the band little holds the model, and each cut would only move the violation elsewhere.
    if (round > 0)
      restraint = std::min(1e-4 * size / (shrink * shrink), 1e-6 * fit.basis().moments.total.mean());
    // Cuts close in on the limit slowly. Aiming below it costs less than scaling the whole model by as much.
    if (strict && round >= patient_rounds && round % 4 == 0 && shrink < 1e-3 &&
        problem.anchor_gain < aim - 4.0 * shrink)
      aim -= shrink;
    add_cuts(ranks, candidate, std::move(violations.omega), aim, strict ? 6 : 2);
    if (strict && round >= patient_rounds - problem.ports())
      aim_lower_beyond_band(problem, candidate.cuts, shrink);
  }
  measure(problem, candidate);
  return candidate;
}

}  // namespace phstudy
