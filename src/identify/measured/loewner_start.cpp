#include "identify/measured/loewner_start.hpp"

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
  LoewnerSampling sampling{{}, directions, problem.context.settings().seed, true};
  for (const Index k : evenly_spread(std::max<Index>(2, size / directions), available))
    sampling.samples.push_back(fitted[k]);
  return sampling;
}

}  // namespace

LoewnerStart loewner_start(const ScatteringProblem& problem, Index max_order,
                           const std::function<double(const Estimate&)>& score) {
  const CaseContext::Stage stage(problem.context, &StageSeconds::loewner);
  const Index m = problem.ports();
  const double size_of_data =
      std::sqrt(problem.energy / (problem.emphasis.sum() * static_cast<double>(m * m)));
  LoewnerStart start{
      solve_linear(problem, modal_model({}, Matrix::Zero(m, m)), {}, 1e-3 * size_of_data, false), {}};

  static const double ratio = knob("LRATIO", 2.5), largest = knob("LMAX", 160), step = knob("LSTEP", 1.5);
  std::optional<LoewnerPencil> pencil;
  Index size = 0;
  int misses = 0;
  for (Index wanted = 2 * m + 2; misses < 2;
       wanted = static_cast<Index>(step * static_cast<double>(wanted))) {
    if (static_cast<double>(size) < ratio * static_cast<double>(wanted)) {
      size = static_cast<Index>(ratio * step * static_cast<double>(wanted));
      pencil.emplace(problem.grid(), problem.table, sampling_of_size(problem, size));
      start.singular_values = pencil->singular_values();
    }
    const Index usable = std::min({pencil->rank(1e-9), pencil->singular_values().size() - m, max_order});
    const Index order = std::clamp<Index>(usable, 0, wanted);
    const double error = start.solved.estimate.error();
    Solved trial = solve_linear(problem, stable_modes(*pencil, order, m), {}, 0.1 * error, false);
    if (knob("TRACE", 0) > 0)
      printf("  loewner size %ld order %ld err %.4e\n", size, order, trial.estimate.error());
    if (score(trial.estimate) < score(start.solved.estimate)) {
      start.solved = std::move(trial);
      misses = 0;
    } else if (error < 0.3 * size_of_data) {
      ++misses;
    }
    if (order < wanted || order >= largest) break;
  }
  return start;
}

}  // namespace phstudy
