// Samples of S, Z or Y, and the conversions between them.
#pragma once

#include <optional>
#include <string_view>

#include "linalg/types.hpp"

namespace phstudy {

/// Scattering parameters, impedance in ohm, or admittance in siemens.
enum class Parameter { S, Z, Y };

std::string_view name_of(Parameter parameter);

/// Samples of an m-port, at strictly increasing, non-negative frequencies.
struct FrequencyResponse {
  Parameter parameter = Parameter::S;
  Vector hertz;
  /// m² × N: column k is sample k, its m × m matrix stored column by column.
  ComplexMatrix values;
  /// The real reference impedance of each port. Its length is the port count.
  Vector z0;
  /// The value at infinite frequency, in `parameter`, when it is known.
  std::optional<Matrix> feedthrough;

  [[nodiscard]] Index ports() const { return z0.size(); }
  [[nodiscard]] Index samples() const { return hertz.size(); }
  Eigen::Map<ComplexMatrix> sample(Index k) { return {values.col(k).data(), ports(), ports()}; }
  [[nodiscard]] Eigen::Map<const ComplexMatrix> sample(Index k) const {
    return {values.col(k).data(), ports(), ports()};
  }
};

/// Throws std::invalid_argument, naming the sample and the cause, unless `response` is well-formed and
/// finite.
void validate(const FrequencyResponse& response);

/// Converts one m × m value; an S on either side refers to `z0`. A value with no such form gives non-finite
/// entries.
ComplexMatrix convert(const ComplexMatrix& value, Parameter from, Parameter to, const Vector& z0);

}  // namespace phstudy
