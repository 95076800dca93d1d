#pragma once

#include "linalg/types.hpp"

namespace phstudy {

/// x' = A x + B u,  y = C x + D u.
struct StateSpace {
  Matrix A, B, C, D;

  [[nodiscard]] Index order() const { return A.rows(); }
  [[nodiscard]] Index ports() const { return D.rows(); }
};

/// C (sI - A)^-1 B + D at s = 2 pi i `hertz`, laid out like FrequencyResponse::values.
ComplexMatrix response(const StateSpace& system, const Vector& hertz);

}  // namespace phstudy
