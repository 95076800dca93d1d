// One port-Hamiltonian model over device parameters, which is passive at every value of them.
#pragma once

#include <string>
#include <vector>

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// A device parameter, and the range that a model was fitted over.
struct ParameterAxis {
  std::string name;
  double low = 0.0;
  double high = 1.0;
  /// Whether the polynomials are in the logarithm of the value.
  bool logarithmic = false;

  /// On a logarithmic axis, values below this share of `low` count as that share.
  static constexpr double least_share = 1e-6;

  /// Maps `low` to -1 and `high` to 1.
  [[nodiscard]] double scaled(double value) const;
};

/// The degree in each parameter of one product of Legendre polynomials.
using Degrees = std::vector<int>;

/// Each term's product of Legendre polynomials, with P_k(1) = 1, at scaled parameters.
Vector legendre_products(const std::vector<Degrees>& terms, const Vector& scaled);

/// With t = legendre_products at a point, K = sum t_k K[k] and L = sum t_k L[k], the model there has Q = I,
///     [-J -G; G^T N] = K    and    [R P; P^T S] = L L^T.
/// Each K[k] is skew-symmetric, so the model is port-Hamiltonian whatever the point. Time is in seconds.
struct ParametricModel {
  std::vector<ParameterAxis> axes;
  std::vector<Degrees> terms;
  /// A matrix for each term, with a row for each state and then for each port.
  std::vector<Matrix> K, L;
  Index ports = 0;
  /// Z or Y.
  Parameter form = Parameter::Z;

  [[nodiscard]] Index order() const { return K.empty() ? 0 : K.front().rows() - ports; }
  /// The largest total degree of a term.
  [[nodiscard]] int degree() const;

  /// `point` has a value for each axis, in the parameter's own unit. Throws std::invalid_argument if it has
  /// not, or lies so far outside the range that the matrices overflow.
  [[nodiscard]] PhModel at(const Vector& point) const;
  /// Says which values of `point` lie outside the fitted range. Empty if none does.
  [[nodiscard]] std::string range_warning(const Vector& point) const;
};

/// Throws std::invalid_argument with the cause unless the shapes agree, all is finite and each K is skew.
void validate(const ParametricModel& model);

}  // namespace phstudy
