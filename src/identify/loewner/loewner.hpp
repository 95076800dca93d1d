// Loewner interpolation in real form. With left data l_i H(mu_i) = v_i and right data H(lambda_j) r_j = w_j:
//   L_ij = (l_i w_j - v_i r_j) / (lambda_j - mu_i),   Ls_ij = (lambda_j l_i w_j - mu_i v_i r_j) / (lambda_j -
//   mu_i), H(s) = (W - D R)(Ls - L D R - s L)^-1 (V - L D) + D.
#pragma once

#include <cstdint>

#include "identify/samples/sample_table.hpp"
#include "linalg/decompositions.hpp"
#include "linalg/real_form.hpp"
#include "model/state_space.hpp"

namespace phstudy {

/// Interpolation conditions, a column each; a complex point stands for its conjugate too. Left conditions are
/// stored conjugate-transposed, as l^H and v^H.
struct TangentialData {
  PairLayout layout;
  ComplexVector points;
  ComplexMatrix directions, values;
};

/// The Loewner and the shifted Loewner matrix, with the directions and values (m × size) in the same real
/// basis.
struct LoewnerMatrices {
  GridMatrix L, L_sigma;
  Matrix left_directions, left_values, right_directions, right_values;
};

/// Each rank computes its own blocks. The real basis is unitary, so it keeps the singular values.
LoewnerMatrices loewner_matrices(const Grid& grid, TangentialData left, TangentialData right);

struct LoewnerSampling {
  /// Ascending samples, taken as left and right points in turn.
  Indices samples;
  /// Directions at each sample: the port count for block interpolation.
  Index directions = 1;
  std::uint64_t seed = 1;
  /// A factor for each of the table's samples on its rows or columns of the matrices, or none.
  Vector scales = {};
};

/// The scales that make the sums over the samples integrals, and so the singular values of L the band's
/// Hankel singular values.
Vector quadrature_scales(const SampleTable& table, const LoewnerSampling& sampling);

/// Collective: the left or the right conditions.
TangentialData tangential_data(const SampleTable& table, const LoewnerSampling& sampling, Side side);

/// The Loewner matrices of some samples and the SVD of L, which every order shares. All calls are collective.
class LoewnerPencil {
 public:
  LoewnerPencil(const Grid& grid, const SampleTable& table, const LoewnerSampling& sampling);

  [[nodiscard]] const Vector& singular_values() const { return svd_.values; }
  /// How many singular values are above `tolerance` times the largest, and above rounding.
  [[nodiscard]] Index rank(double tolerance) const;
  /// The D that leaves the values within the range of L's leading `order` singular vectors.
  [[nodiscard]] Matrix estimate_feedthrough(Index order) const;
  /// The pencil projected on those vectors, with the value D at infinity.
  [[nodiscard]] GridStateSpace realise(Index order, const Matrix& D) const;

 private:
  LoewnerPencil(const Grid& grid, const TangentialData& left, const TangentialData& right);

  LoewnerMatrices matrices_;
  Svd svd_;
  double rounding_level_ = 0.0;
};

}  // namespace phstudy
