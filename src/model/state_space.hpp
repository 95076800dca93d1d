// A state-space system, on one rank or on a grid.
#pragma once

#include "linalg/grid_matrix.hpp"

namespace phstudy {

/// x' = A x + B u,  y = C x + D u.
struct StateSpace {
  Matrix A, B, C, D;

  [[nodiscard]] Index order() const { return A.rows(); }
  [[nodiscard]] Index ports() const { return D.rows(); }
};

/// C (sI - A)^-1 B + D at s = 2 pi i `hertz`, laid out like FrequencyResponse::values.
ComplexMatrix response(const StateSpace& system, const Vector& hertz);

/// The same system with A spread over a grid.
struct GridStateSpace {
  GridMatrix A;
  Matrix B, C, D;

  [[nodiscard]] Index order() const { return A.rows(); }
  [[nodiscard]] Index ports() const { return D.rows(); }
};

GridStateSpace on_grid(const Grid& grid, const StateSpace& system);

/// H^-1. Throws NumericalError if D is singular.
GridStateSpace inverse(GridStateSpace system);
/// (I + sign H)(I - sign H)^-1: of scattering parameters, the normalised impedance for 1 and admittance for
/// -1.
GridStateSpace cayley(GridStateSpace system, double sign);

}  // namespace phstudy
