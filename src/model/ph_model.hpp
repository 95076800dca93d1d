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

StateSpace state_space(const PhModel& model);

}  // namespace phstudy
