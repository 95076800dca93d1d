#include "identify/search/loewner_poles.hpp"

#include "identify/residues/candidate.hpp"
#include "model/transfer_function.hpp"

namespace phstudy {
namespace {

struct WindowData {
  TangentialData left, right;
  /// The frequencies whose poles this window answers for, and the widest pole that it can tell from a
  /// constant.
  double from, to, widest;
};

/// Appends each of the window's own poles, then its direction.
void pack_window_modes(const WindowData& window, Index ports, Index max_order, std::vector<double>& packed) {
  const Grid alone;
  try {
    const LoewnerPencil pencil(alone, window.left, window.right);
    // Noise fills the lower half of the singular values with a nearly level floor.
    const Vector& values = pencil.singular_values();

    const Index above_noise = (values.array() > 2.0 * values[values.size() / 2]).count();
    const Index order = std::min({max_order, above_noise, pencil.rank(1e-6)});
    for (const Mode& mode : modes_of(stable_modes(pencil, order))) {
      if (mode.pole.imag() < window.from || mode.pole.imag() >= window.to ||
          -mode.pole.real() > window.widest)
        continue;
      ComplexVector record(ports + 1);
      record << mode.pole, mode.b;
      std::ranges::copy(doubles_of(record), std::back_inserter(packed));
    }
  } catch (const NumericalError&) {
    // The other ranks wait for this one, and the search adds the poles that are then missing.
  }
}

}  // namespace

LoewnerSampling sampling_of_size(const ScatteringProblem& problem, SampleRange range, Index size) {
  const Index available = std::ssize(problem.fitted_samples(range, range.count));
  const Index directions = std::min(problem.ports(), (size + available - 1) / available);
  // Scaled by sqrt(omega), every decade of a wide sweep counts alike.
  const Vector& omega = problem.table.omega;
  return {problem.fitted_samples(range, std::max<Index>(2, size / directions)), directions,
          problem.context.settings().seed, omega.cwiseMax(omega[omega[0] > 0.0 ? 0 : 1]).cwiseSqrt()};
}

ModalModel stable_modes(const LoewnerPencil& pencil, Index order) {
  return stable_modes(pencil.realise(order, pencil.estimate_feedthrough(order)));
}

ModalModel stable_modes(GridStateSpace system) {
  const Index ports = system.ports();
  std::vector<Mode> modes = modes_of(TransferFunction(std::move(system)).modal_form());
  std::erase_if(modes, [](const Mode& mode) { return !std::isnormal(mode.b.norm()); });
  for (Mode& mode : modes) {
    mode.pole = bounded_pole(mode.pole);
    mode.b.normalize();
    mode.c.setZero();
  }
  return modal_model(std::move(modes), Matrix::Zero(ports, ports));
}

ModalModel windowed_modes(const ScatteringProblem& problem, Index windows, Index order_each) {
  const SampleTable& table = problem.table;
  const Index N = table.samples(), m = table.ports;
  constexpr double overlap = 0.3, conditions_per_state = 2.2;
  const auto reach = static_cast<Index>(overlap * static_cast<double>(N) / static_cast<double>(windows)) + 1;
  std::vector<WindowData> mine;
  for (Index w = 0; w < windows; ++w) {
    const Index begin = w * N / windows, end = (w + 1) * N / windows;
    const Index first = std::max<Index>(0, begin - reach), last = std::min(N, end + reach) - 1;
    const LoewnerSampling sampling =
        sampling_of_size(problem, {first, last - first + 1},
                         static_cast<Index>(conditions_per_state * static_cast<double>(order_each)));
    WindowData window{tangential_data(table, sampling, Side::left),
                      tangential_data(table, sampling, Side::right), w == 0 ? 0.0 : table.omega[begin],
                      end == N ? infinity : table.omega[end], table.omega[last] - table.omega[first]};
    if (w % table.ranks.size() == table.ranks.rank()) mine.push_back(std::move(window));
  }
  std::vector<double> packed;
  for (const WindowData& window : mine) pack_window_modes(window, m, order_each, packed);
  packed = table.ranks.concatenate(packed);

  std::vector<Mode> modes;
  for (std::size_t start = 0; start < packed.size(); start += 2 * (m + 1)) {
    const auto* record = reinterpret_cast<const Complex*>(&packed[start]);
    modes.push_back({record[0], ComplexVector::Map(record + 1, m), ComplexVector::Zero(m)});
  }
  std::ranges::stable_sort(modes, {}, [](const Mode& mode) { return mode.pole.imag(); });
  return modal_model(std::move(modes), Matrix::Zero(m, m));
}

}  // namespace phstudy
