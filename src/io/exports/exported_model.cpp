#include "io/exports/exported_model.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "io/files/limits.hpp"
#include "linalg/dense.hpp"
#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

/// With the normalised h = Z / z0 and sign 1, or h = Y z0 and sign -1:  S = sign (I - 2 (I + h)^-1). Formed
/// as a system, S is finite even at a pole of Z or Y on the axis, such as a series capacitor's at 0 Hz.
StateSpace scattering_system_of(const StateSpace& system, Parameter form, const Vector& z0) {
  const double sign = form == Parameter::Z ? 1.0 : -1.0;
  const Vector scale = z0.array().pow(-0.5 * sign);
  const Matrix eye = Matrix::Identity(z0.size(), z0.size());
  const Matrix K = solve(eye + Matrix(scale.asDiagonal() * system.D * scale.asDiagonal()), eye);
  StateSpace scattering{system.A, system.B, system.C, sign * (eye - 2.0 * K)};
  if (system.order() == 0) return scattering;
  const Matrix C = scale.asDiagonal() * system.C;
  scattering.B = product(Matrix(system.B * scale.asDiagonal()), Op::plain, K);
  scattering.C = 2.0 * sign * product(K, Op::plain, C);
  multiply(-1.0, scattering.B, Op::plain, C, Op::plain, 1.0, scattering.A);
  return scattering;
}

}  // namespace

void validate(const ExportedModel& exported) {
  const PhModel& model = exported.model;
  const Index n = model.order(), m = model.ports();
  const auto is = [](const Matrix& matrix, Index rows, Index columns) {
    return matrix.rows() == rows && matrix.cols() == columns && matrix.allFinite();
  };
  if (n > limits::order)
    throw std::runtime_error(fmt::format("the order {} is above the limit of {}", n, limits::order));
  if (m == 0 || !is(model.J, n, n) || !is(model.R, n, n) || !is(model.Q, n, n) || !is(model.G, n, m) ||
      !is(model.P, n, m) || !is(model.S, m, m) || !is(model.N, m, m) || !is(exported.z0, m, 1) ||
      exported.z0.minCoeff() <= 0.0) {
    throw std::runtime_error("the stored matrices are not finite, or their shapes do not agree");
  }
}

std::vector<std::string> description_of(const ExportedModel& exported) {
  std::vector<std::string> lines{
      fmt::format("{}, version {}", export_mark, PHSTUDY_VERSION), "Case " + exported.id,
      fmt::format("Passive {}-port of order {}, fitted from {:g} to {:g} Hz with RMS error {:.3g}",
                  exported.model.ports(), exported.model.order(), exported.f_min_hz, exported.f_max_hz,
                  exported.rms_error),
      "Status " + exported.status};
  if (!exported.message.empty()) lines.back() += ": " + exported.message;
  return lines;
}

StateSpace balanced_state_space(const PhModel& model) {
  StateSpace system = state_space(model);
  if (system.order() == 0) return system;
  const int n = fortran::narrow(system.order());
  Vector scale(n);
  int first = 0, last = 0, info = 0;
  fortran::dgebal_("S", n, system.A.data(), n, first, last, scale.data(), info);
  fortran::require_success(info, "dgebal");
  system.B.array().colwise() /= scale.array();
  system.C.array().rowwise() *= scale.transpose().array();
  return system;
}

FrequencyResponse sampled(const ExportedModel& exported, const Vector& hertz, Parameter parameter,
                          const Vector& z0) {
  FrequencyResponse samples{parameter, hertz, {}, z0, std::nullopt};
  const StateSpace system = balanced_state_space(exported.model);
  samples.values =
      response(parameter == Parameter::S ? scattering_system_of(system, exported.form, z0) : system, hertz);
  for (Index k = 0; k < hertz.size(); ++k) {
    if (parameter != Parameter::S)
      samples.sample(k) = convert(samples.sample(k), exported.form, parameter, z0);
    if (!samples.sample(k).allFinite()) {
      throw std::runtime_error(
          fmt::format("{} is infinite at {:g} Hz; export another parameter, or leave that frequency out",
                      name_of(parameter), hertz[k]));
    }
  }
  return samples;
}

}  // namespace phstudy
