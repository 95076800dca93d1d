// Algorithm 2's last step, in a Schur basis so that repeated zeros need no special care. With
// K = (D + D^T)^-1 and F = A - B K C, take the subspace of the eigenvalues in the right half-plane:
//   [F, -B K B^T; C^T K C, -F^T] [X1; X2] = [X1; X2] Omega,
//   R = -K (C X1 + B^T X2),   W = C X1 + D R,   L = -X1^T X2.
// The cost is one Schur form of size 2n.
#pragma once

#include "model/state_space.hpp"

namespace phstudy {

/// A system that is not strictly passive.
class NotPassive : public NumericalError {
 public:
  explicit NotPassive(const std::string& cause, std::vector<double> crossings = {})
      : NumericalError(cause), crossings_(std::move(crossings)) {}

  /// The angular frequencies, ascending, at which H + H^H is singular.
  [[nodiscard]] const std::vector<double>& crossings() const { return crossings_; }

 private:
  std::vector<double> crossings_;
};

/// The interpolation data at the spectral zeros, which are the eigenvalues of the quasi-triangular Omega.
struct SpectralData {
  GridMatrix Omega, L;
  Matrix R, W, D;
};

/// Collective. Throws NotPassive if D + D^T is not positive definite or a zero is on the imaginary axis.
SpectralData spectral_data(const GridStateSpace& system);

/// Zeros in the right half-plane, conjugates included, with unit directions r_j and values w_j = H(zero_j)
/// r_j.
struct SpectralZeros {
  ComplexVector zeros;
  ComplexMatrix directions, values;
};

/// Collective.
SpectralZeros spectral_zeros(const SpectralData& data);
SpectralZeros spectral_zeros(const StateSpace& system);

}  // namespace phstudy
