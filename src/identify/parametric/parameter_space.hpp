// Where the devices lie among the parameters: the axes, the polynomials that they support, and who is left
// out.
#pragma once

#include "model/parametric_model.hpp"

namespace phstudy {

struct ParameterSpace {
  std::vector<ParameterAxis> axes;
  /// A column a device, in the parameters' own units.
  Matrix points;

  /// From -1 to 1.
  [[nodiscard]] Matrix scaled_points() const;
  /// Whether a logarithmic scale is possible for that axis, and would place the devices much differently.
  [[nodiscard]] bool scales_differ(std::size_t axis) const;
};

/// Throws std::invalid_argument unless each parameter varies, and independently of the others.
ParameterSpace space_of(Matrix points, const std::vector<std::string>& names);

// Below, `points` are scaled.

/// The terms up to a total degree, lowest first. A parameter with k values has degrees below k only.
std::vector<Degrees> terms_up_to(int degree, const Matrix& points);

struct DeviceRoles {
  /// The fit starts from the first, which is at first the most central.
  Indices fitted;
  /// They judge the choice of order and degree, and join the fit at its end.
  Indices left_out;
};

/// Of a large lot, only as many take a role as a polynomial needs, spread evenly.
DeviceRoles assign_roles(const Matrix& points);

}  // namespace phstudy
