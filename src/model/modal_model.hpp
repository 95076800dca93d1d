// A model as a sum of poles with residues of rank one.
#pragma once

#include "linalg/real_form.hpp"

namespace phstudy {

/// 1 / z, without the care for overflow that makes a complex division slow.
inline Complex reciprocal(Complex z) {
  return std::conj(z) * (1.0 / (z.real() * z.real() + z.imag() * z.imag()));
}

/// H(s) = D + sum_k [c_k b_k^T / (s - p_k) + conj(c_k b_k^T) / (s - conj p_k)].
/// A complex pole stands for its pair. Real poles come last, with real b and c, and so count twice.
struct ModalModel {
  PairLayout layout;
  ComplexVector poles;
  /// m × poles.
  ComplexMatrix B, C;
  Matrix D;

  [[nodiscard]] Index order() const { return layout.size(); }
  [[nodiscard]] Index ports() const { return D.rows(); }
};

/// One term of a modal model.
struct Mode {
  Complex pole;
  ComplexVector b, c;
};

std::vector<Mode> modes_of(const ModalModel& model);
/// A mode is real if its pole is.
ModalModel modal_model(std::vector<Mode> modes, Matrix D);

/// The modal form of (T, B, C, D) for a real Schur form T. It is inaccurate where poles cluster.
ModalModel diagonalise(const Matrix& T, const ComplexVector& eigenvalues, Matrix B, const Matrix& C,
                       Matrix D);

/// Collective: the poles of x' = A x + B u, each with its b and with c = 0.
std::vector<Mode> input_modes(GridMatrix A, const Matrix& B);

/// H(i omega), a row a frequency, with entry (i, j) in column i + m j. An infinite omega gives D.
ComplexMatrix evaluate(const ModalModel& model, const Vector& omega);

/// With f = 1 / (s - pole)^power and g the same at conj(pole), writes scale (f + g) to `sum` and
/// scale i (f - g) to `difference` at s = i omega. `power` is 1 or 2.
void fill_pole_basis(Complex pole, int power, const double* omega, const double* scale, Index count,
                     Complex* sum, Complex* difference);

/// The sums of weight (f(i omega) + f(-i omega)) / 2 for f = 1 / (s - pole) and for its square.
std::pair<Complex, Complex> pole_sums(Complex pole, const double* omega, const double* weight, Index count);

/// Products with the pole basis run over tiles of this size, which stay in the cache.
inline constexpr Index samples_per_tile = 256;
inline constexpr Index poles_per_tile = 48;

}  // namespace phstudy
