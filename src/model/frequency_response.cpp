#include "model/frequency_response.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "linalg/dense.hpp"

namespace phstudy {

std::string_view name_of(Parameter parameter) {
  if (parameter == Parameter::S) return "S";
  return parameter == Parameter::Z ? "Z" : "Y";
}

void validate(const FrequencyResponse& response) {
  const auto refuse = [](const std::string& cause) { throw std::invalid_argument(cause); };
  const Index m = response.ports();
  if (m == 0) refuse("there are no ports");
  if (response.values.rows() != m * m || response.values.cols() != response.samples()) {
    refuse(fmt::format("{} ports and {} frequencies need {} x {} values, not {} x {}", m, response.samples(),
                       m * m, response.samples(), response.values.rows(), response.values.cols()));
  }
  for (Index port = 0; port < m; ++port) {
    if (!(response.z0[port] > 0.0) || !std::isfinite(response.z0[port])) {
      refuse(fmt::format("z0 of port {} is {}; it must be positive and finite", port + 1, response.z0[port]));
    }
  }
  for (Index k = 0; k < response.samples(); ++k) {
    const double hertz = response.hertz[k];
    if (!std::isfinite(hertz)) refuse(fmt::format("the frequency of sample {} is NaN or infinite", k + 1));
    if (hertz < 0.0) refuse(fmt::format("the frequency of sample {} is negative ({:g} Hz)", k + 1, hertz));
    if (k > 0 && hertz <= response.hertz[k - 1]) {
      refuse(fmt::format("the frequency of sample {} ({:g} Hz) is not above the one before", k + 1, hertz));
    }
    if (!response.values.col(k).allFinite()) {
      refuse(fmt::format("sample {} ({:g} Hz) holds NaN or infinity", k + 1, hertz));
    }
  }
  if (const auto& D = response.feedthrough; D && (D->rows() != m || D->cols() != m || !D->allFinite())) {
    refuse(fmt::format("the feedthrough must be a finite {0} x {0} matrix", m));
  }
}

ComplexMatrix convert(const ComplexMatrix& value, Parameter from, Parameter to, const Vector& z0) {
  if (from == to) return value;
  const ComplexMatrix eye = ComplexMatrix::Identity(value.rows(), value.cols());
  if (from != Parameter::S && to != Parameter::S) return complex_solve(value, eye);

  // With x = Z / z0 and sign 1, or x = Y z0 and sign -1:  S = sign (x + I)^-1 (x - I).
  const bool impedance = from == Parameter::Z || to == Parameter::Z;
  const double sign = impedance ? 1.0 : -1.0;
  const Vector root = impedance ? Vector(z0.cwiseSqrt()) : Vector(z0.cwiseSqrt().cwiseInverse());
  const Matrix unit = root * root.transpose();
  if (to == Parameter::S) {
    const ComplexMatrix x = value.array() / unit.array();
    return sign * complex_solve(x + eye, x - eye);
  }
  return complex_solve(eye - sign * value, eye + sign * value).array() * unit.array();
}

}  // namespace phstudy
