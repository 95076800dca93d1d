// The quadratic programme that gives the multipliers of the passivity cuts.
#pragma once

#include "linalg/types.hpp"

namespace phstudy {

/// The x >= 0 that minimises x^T K x / 2 - b^T x for a positive semi-definite K, by an active-set method that
/// starts from `start` >= 0. It stops once no entry of b - K x is above `tolerance`.
Vector nonnegative_qp(const Matrix& K, const Vector& b, const Vector& start, double tolerance);

}  // namespace phstudy
