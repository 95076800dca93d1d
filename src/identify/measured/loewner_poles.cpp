#include "identify/measured/loewner_poles.hpp"

#include "identify/knob.hpp"
#include "identify/loewner.hpp"
#include "model/transfer_function.hpp"

namespace phstudy {
namespace {

ModalModel stable_modes(const LoewnerPencil& pencil, Index order, Index ports) {
  std::vector<Mode> modes;
  if (order > 0) {
    modes =
        modes_of(TransferFunction(pencil.realise(order, pencil.estimate_feedthrough(order))).modal_form());
  }
  std::erase_if(modes, [](const Mode& mode) { return !std::isnormal(mode.b.norm()); });
  for (Mode& mode : modes) {
    mode.pole = bounded_pole(mode.pole);
    mode.b.normalize();
    mode.c.setZero();
  }
  return modal_model(std::move(modes), Matrix::Zero(ports, ports));
}

LoewnerSampling sampling_of_size(const ScatteringProblem& problem, Index size) {
  Indices fitted;
  for (Index k = 0; k < problem.table.samples(); ++k) {
    if (problem.emphasis[k] > 0.0) fitted.push_back(k);
  }
  const Index available = std::ssize(fitted);
  static const double least = knob("DIRS", 1);
  const Index directions =
      std::min(problem.ports(), std::max<Index>(least, (size + available - 1) / available));
  // Scaled by sqrt(omega), every decade of a wide sweep counts alike.
  const Vector& omega = problem.table.omega;
  LoewnerSampling sampling{{},
                           directions,
                           problem.context.settings().seed,
                           omega.cwiseMax(omega[omega[0] > 0.0 ? 0 : 1]).cwiseSqrt()};
  for (const Index k : evenly_spread(std::max<Index>(2, size / directions), available))
    sampling.samples.push_back(fitted[k]);
  return sampling;
}

}  // namespace

LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order, const OrderPrice& price) {
  const CaseContext::Stage stage(problem.context, &StageSeconds::loewner);
  const Index m = problem.ports();
  const double size_of_data =
      std::sqrt(problem.energy / (problem.emphasis.sum() * static_cast<double>(m * m)));
  LoewnerStart start{
      solve_linear(problem, modal_model({}, Matrix::Zero(m, m)), {}, 1e-3 * size_of_data, Gain::free), {}};

  static const double ratio = knob("LRATIO", 1.7), largest = knob("LMAX", 100), step = knob("LSTEP", 1.5);
  std::optional<LoewnerPencil> pencil;
  Index size = 0;

  for (Index wanted = 2 * m + 2;; wanted = static_cast<Index>(step * static_cast<double>(wanted))) {
    if (static_cast<double>(size) < ratio * static_cast<double>(wanted)) {
      size = static_cast<Index>(ratio * step * static_cast<double>(wanted));
      pencil.emplace(problem.grid(), problem.table, sampling_of_size(problem, size));
      start.singular_values = pencil->singular_values();
    }
    const Index usable = std::min({pencil->rank(1e-9), pencil->singular_values().size() - m, max_order});
    const Index order = std::clamp<Index>(usable, 0, wanted);
    const double error = start.solved.estimate.error();
    Solved trial = solve_linear(problem, stable_modes(*pencil, order, m), {}, 0.1 * error, Gain::free);
    if (knob("TRACE", 0) > 0)
      printf("  loewner size %ld order %ld err %.4e\n", size, order, trial.estimate.error());
    const double trial_error = trial.estimate.error();
    if (price.score(trial.estimate) < price.score(start.solved.estimate)) start.solved = std::move(trial);
    static const double rough = knob("LROUGH", 0.03), fall = knob("LFALL", 0.2);
    if (trial_error < rough * size_of_data && trial_error > fall * error) break;
    if (error < 0.5 * size_of_data && trial_error > 0.8 * error) break;
    if (order < wanted || order >= largest) break;
  }
  return start;
}

std::optional<ModalModel> truncate_in_band(const ScatteringProblem& problem, const ModalModel& model,
                                           double cut, Index max_order) {
  // The SVD runs poorly on a grid, and so many poles are mostly separate resonances, which need no
  // truncation.
  static const double largest = knob("TMAX", 150), ratio = knob("TRATIO", 2.0);
  if (model.order() < 2 || model.order() > largest) return std::nullopt;
  const CaseContext::Stage stage(problem.context, &StageSeconds::loewner);
  const Index m = model.ports(), size = static_cast<Index>(ratio * model.order()) + 2 * m + 4;
  const Vector& measured = problem.table.omega;
  const double bottom = measured[0], top = measured[measured.size() - 1];

  // Left and right points are the nodes of quadrature rules for the two Gramians, so that the scaled Loewner
  // matrix is the product of their factors.
  std::vector<double> nodes;
  for (const double omega : frequencies_by_poles(model.poles, 0.2)) {
    if (omega > bottom && omega < top) nodes.push_back(omega);
  }
  for (Index k = 0; k < size; ++k)
    nodes.push_back(bottom + (top - bottom) * (static_cast<double>(k) + 0.5) / static_cast<double>(size));
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  SampleTable table{problem.table.ranks,
                    m,
                    Vector::Map(nodes.data(), std::ssize(nodes))(evenly_spread(size, std::ssize(nodes))),
                    {},
                    {}};
  const Index count = table.samples();
  table.held = dealt_to(table.ranks, count);
  table.values = evaluate(model, table.held_omega());
  LoewnerSampling sampling{evenly_spread(count, count), 1, problem.context.settings().seed, Vector(count)};
  for (Index k = 0; k < count; ++k) {
    const double width = table.omega[std::min(k + 1, count - 1)] - table.omega[std::max<Index>(k - 1, 0)];
    sampling.scales[k] = std::sqrt(static_cast<double>(m) * width / two_pi);
  }

  const LoewnerPencil pencil(problem.grid(), table, sampling);
  const Index order = std::min((pencil.singular_values().array() > cut).count(), pencil.rank(0.0));
  if (order > max_order) return std::nullopt;
  return stable_modes(pencil, order, m);
}

}  // namespace phstudy
