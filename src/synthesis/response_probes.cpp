#include "synthesis/response_probes.hpp"

#include <algorithm>

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// The geometric mean of |Z_kk| or 1 / |Y_kk|, to a power of ten, where that is over two decades from z0.
Vector impedance_level(const std::vector<ResponseProbe>& probes, Parameter form, Vector z0) {
  Vector decades = Vector::Zero(z0.size());
  for (const ResponseProbe& probe : probes) {
    // Where S has rounded to an open or a short, the value counts as very large or small.
    const ComplexMatrix value = convert((1.0 - 1e-14) * probe.S, Parameter::S, form, z0);
    decades.array() += value.diagonal().array().abs().log10();
  }
  decades /= static_cast<double>(probes.size()) * (form == Parameter::Z ? 1.0 : -1.0);
  for (Index port = 0; port < z0.size(); ++port) {
    if (std::abs(decades[port] - std::log10(z0[port])) > 2.0)
      z0[port] = std::pow(10.0, std::clamp(std::round(decades[port]), -6.0, 9.0));
  }
  return z0;
}

}  // namespace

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

Index affordable_probes(Index order) {
  return static_cast<Index>(std::clamp(4e9 / std::pow(static_cast<double>(order + 1), 3), 4.0, 32.0));
}

double ResponseProbe::deviation_of(const ComplexMatrix& other) const {
  return other.allFinite() ? (other - S).cwiseAbs().maxCoeff() : infinity;
}

ResponseProbes::ResponseProbes(const PhModel& model, Parameter form, const Vector& z0, const Vector& omega) {
  views_.push_back({z0, scattering_form(model, form, z0)});
  for (const double at : omega) probe(views_.back(), at);
  if (probes_.empty()) throw NumericalError("the model cannot be evaluated at these frequencies");
  const Vector ohms = impedance_level(probes_, form, z0);
  if (ohms == z0) return;
  views_.push_back({ohms, scattering_form(model, form, ohms)});
  for (const double at : omega) probe(views_.back(), at);
}

void ResponseProbes::add(double omega) {
  for (const View& view : views_) probe(view, omega);
}

void ResponseProbes::probe(const View& view, double omega) {
  ComplexMatrix S = value_by_elimination(view.system, omega);
  if (S.allFinite()) probes_.push_back({omega, view.ohms, std::move(S)});
}

}  // namespace phstudy
