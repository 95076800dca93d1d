// Certificates of passivity (the Kalman-Yakubovich-Popov inequality), and what follows from them.
#pragma once

#include <functional>

#include "model/ph_model.hpp"

namespace phstudy {

/// W(X) = [-A^T X - X A, C^T - X B; C - B^T X, D + D^T]
Matrix kyp_matrix(const StateSpace& system, const Matrix& X);

/// The normalised model in the state T x, with X = T^T T. Throws NotPassive unless X is a certificate.
PhModel ph_from_certificate(const StateSpace& system, const Matrix& X);

/// lambda_min of W = [R P; P^T S]. For a normalised model it is the passivity radius.
double passivity_radius(const PhModel& model);

/// The real parameters of an m × m transfer function of degree n whose value at infinity has the given rank.
Index degrees_of_freedom(Index ports, Index order, Index feedthrough_rank = 0);

/// Collective: the normalised model with the largest passivity radius (Mehrmann and Van Dooren). That radius
/// is the largest xi for which (A + xi I, B, C, D - xi I) is passive. `state_unit` and `port_units` are what
/// a radius of 1 amounts to on the diagonals of A and D. The bisection ends early, with a smaller radius,
/// once `go_on` is false on all ranks. Throws NotPassive.
GridPhModel most_robust_model(const GridStateSpace& system, double state_unit, const Vector& port_units,
                              const std::function<bool()>& go_on = nullptr);

}  // namespace phstudy
