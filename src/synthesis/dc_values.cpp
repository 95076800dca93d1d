#include "synthesis/dc_values.hpp"

#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// A^-1 B, where a lossless state that no port reaches may make A singular.
Matrix settled_states(const StateSpace& system) {
  try {
    return solve(system.A, system.B);
  } catch (const NumericalError&) {
    return least_squares(system.A, system.B);
  }
}

std::optional<Matrix> finite_at_dc(const Matrix& S, Parameter parameter, const Vector& z0) {
  // Further from z0 than this factor, the value is only the rounding of S.
  constexpr double resolved = 1e13;
  const Matrix value = convert(S, Parameter::S, parameter, z0).real();
  const double unit = parameter == Parameter::Z ? z0.maxCoeff() : 1.0 / z0.minCoeff();
  if (!value.allFinite() || value.cwiseAbs().maxCoeff() > resolved * unit) return std::nullopt;
  return value;
}

}  // namespace

DcValues dc_values(const PhModel& model, Parameter form, const Vector& z0) {
  const StateSpace system = scattering_form(model, form, z0);
  Matrix S = system.D;
  if (system.order() > 0) multiply(-1.0, system.C, Op::plain, settled_states(system), Op::plain, 1.0, S);
  return {S, finite_at_dc(S, Parameter::Z, z0), finite_at_dc(S, Parameter::Y, z0)};
}

}  // namespace phstudy
