#include <algorithm>
#include <optional>

#include "io/exports/spice.hpp"
#include "linalg/dense.hpp"
#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// By elimination, which shares no rounding error with the Schur form that it checks.
ComplexMatrix value_by_elimination(const StateSpace& system, double omega) {
  ComplexMatrix value = system.D;
  if (system.order() == 0) return value;
  ComplexMatrix shifted = -system.A, states = system.B;
  shifted.diagonal().array() += Complex(0.0, omega);
  const int n = fortran::narrow(system.order());
  std::vector<int> pivots(static_cast<std::size_t>(n));
  int info = 0;
  fortran::zgesv_(n, fortran::narrow(system.ports()), shifted.data(), n, pivots.data(), states.data(), n,
                  info);
  if (info != 0) return value * not_a_number;
  return value + complex_product(ComplexMatrix(system.C), Op::plain, states);
}

struct Probe {
  double omega = 0.0;
  ComplexMatrix value;
};

void add_probe(std::vector<Probe>& probes, const StateSpace& system, double omega) {
  ComplexMatrix value = value_by_elimination(system, omega);
  if (value.allFinite()) probes.push_back({omega, std::move(value)});
}

void add_sweep(std::vector<Probe>& probes, const StateSpace& system, double from, double to, Index count) {
  for (Index k = 0; k < count; ++k) {
    add_probe(probes, system,
              from * std::pow(to / from, static_cast<double>(k) / static_cast<double>(count - 1)));
  }
}

/// Errors peak at resonances, the sharpest most of all. The probes stand beside them, since a lossless model
/// has no value on one.
void add_resonances(std::vector<Probe>& probes, const StateSpace& system, std::vector<Complex> poles,
                    Index count) {
  std::erase_if(poles, [](Complex pole) { return pole.imag() <= 0.0; });
  std::sort(poles.begin(), poles.end(),
            [](Complex a, Complex b) { return a.real() / a.imag() > b.real() / b.imag(); });
  poles.resize(std::min(poles.size(), static_cast<std::size_t>(count)));
  for (const Complex pole : poles)
    add_probe(probes, system, pole.imag() + std::max(-pole.real(), 1e-5 * pole.imag()));
}

/// The geometric mean of |Z_kk| or 1 / |Y_kk|, to a power of ten.
Vector typical_ohms(const std::vector<Probe>& probes, const ExportedModel& exported) {
  Vector ohms = exported.z0;
  for (Index port = 0; port < ohms.size(); ++port) {
    double decades = 0.0;
    for (const Probe& probe : probes) decades += std::log10(std::abs(probe.value(port, port)));
    decades /= static_cast<double>(probes.size()) * (exported.form == Parameter::Z ? 1.0 : -1.0);
    if (std::isfinite(decades)) ohms[port] = std::pow(10.0, std::clamp(std::round(decades), -6.0, 9.0));
  }
  return ohms;
}

double deviation_from(const std::vector<Probe>& probes, const NetlistPlan& plan,
                      const ExportedModel& exported) {
  const StateSpace system = state_space(plan.realization);
  double deviation = 0.0;
  for (const Probe& probe : probes) {
    const ComplexMatrix value = value_by_elimination(system, probe.omega);
    for (const Vector* ohms : {&exported.z0, &plan.port_ohms}) {
      const ComplexMatrix difference = convert(value, exported.form, Parameter::S, *ohms) -
                                       convert(probe.value, exported.form, Parameter::S, *ohms);
      if (!difference.allFinite()) return infinity;
      deviation = std::max(deviation, difference.cwiseAbs().maxCoeff());
    }
  }
  return deviation;
}

}  // namespace

NetlistPlan plan_netlist(const ExportedModel& exported) {
  const StateSpace system = immittance_form(exported.model);
  const double highest = exported.f_max_hz > 0.0 ? two_pi * exported.f_max_hz : 1.0;
  const double lowest = exported.f_min_hz > 0.0 ? two_pi * exported.f_min_hz : 1e-4 * highest;
  // Each probe costs a factorisation, so large models get fewer.
  const double affordable = 4e9 / std::pow(static_cast<double>(system.order() + 1), 3);
  const auto count = static_cast<Index>(std::clamp(affordable, 4.0, 32.0));

  std::vector<Probe> probes;
  add_sweep(probes, system, lowest, highest, count);
  if (probes.empty()) throw NumericalError("the model cannot be evaluated in its band");
  const Vector ohms = typical_ohms(probes, exported);
  add_sweep(probes, system, 0.1 * lowest, 10.0 * highest, count / 2);

  std::optional<NetlistPlan> best;
  // A large bound gives the fewest elements and may lose that factor in accuracy; 0 gives one chain.
  for (const double bound : {1e3, 10.0, 0.0}) {
    NetlistPlan plan{{}, ohms, lowest, 0.0};
    try {
      plan.realization = sparse_realization(system, bound, lowest);
    } catch (const NumericalError&) {
      if (bound == 0.0 && !best) throw;
      continue;
    }
    if (!best) add_resonances(probes, system, poles_of(plan.realization), count);
    plan.deviation = deviation_from(probes, plan, exported);
    // More elements must buy a clear gain.
    if (!best || plan.deviation < 0.25 * best->deviation) best = std::move(plan);
    if (best->deviation <= 1e-8) break;
  }
  return std::move(*best);
}

}  // namespace phstudy
