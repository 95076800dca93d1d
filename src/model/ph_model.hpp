// The port-Hamiltonian model, and the check of its structure.
#pragma once

#include "model/state_space.hpp"

namespace phstudy {

/// x' = (J - R) Q x + (G - P) u,  y = (G + P)^T Q x + (S + N) u,
/// with J and N skew-symmetric, Q positive definite and W = [R P; P^T S] positive semi-definite.
struct PhModel {
  Matrix J, R, Q, G, P, S, N;

  [[nodiscard]] Index order() const { return J.rows(); }
  [[nodiscard]] Index ports() const { return S.rows(); }
};

/// Q^-1 x' = (J - R) x + (G - P) u,  y = (G + P)^T x + (S + N) u.
struct GeneralisedPhModel {
  Matrix Q_inverse, J, R, G, P, S, N;
};

/// A normalised model (Q = I) with J and R spread over a grid.
struct GridPhModel {
  GridMatrix J, R;
  Matrix G, P, S, N;
};

StateSpace state_space(const PhModel& model);
GridStateSpace state_space(const GridPhModel& model);

/// Collective. J, R and Q are empty except on the root.
PhModel gather_on_root(GridPhModel model);

/// Collective. Throws NumericalError, naming the fault, unless the matrices are port-Hamiltonian.
void check_structure(const GridPhModel& model);

}  // namespace phstudy
