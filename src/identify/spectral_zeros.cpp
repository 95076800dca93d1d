#include "identify/spectral_zeros.hpp"

#include "linalg/decompositions.hpp"

namespace phstudy {
namespace {

/// Off the axis, a Hamiltonian's eigenvalue has a partner at -conj(lambda). One that is its own is on the
/// axis.
std::vector<double> axis_crossings(const ComplexVector& eigenvalues) {
  std::vector<double> crossings;
  for (const Complex lambda : eigenvalues) {
    if (lambda.imag() < 0.0 || std::abs(lambda.real()) > 1e-3 * lambda.imag()) continue;
    const double nearest = (eigenvalues.array() + std::conj(lambda)).abs2().minCoeff();
    if (nearest >= lambda.real() * lambda.real()) crossings.push_back(lambda.imag());
  }
  std::ranges::sort(crossings);
  return crossings;
}

GridMatrix hamiltonian(const GridMatrix& A, const Matrix& scaled_B, const Matrix& scaled_Ct) {
  const Index n = A.rows(), m = scaled_B.cols();
  GridMatrix H(A.grid(), 2 * n, 2 * n);
  add(1.0, A, A.all(), Op::plain, 0.0, H);
  add(-1.0, A, A.all(), Op::transposed, 0.0, H, n, n);
  Matrix left(2 * n, m), right(2 * n, m);
  left << -scaled_B, scaled_Ct;
  right << scaled_Ct, scaled_B;
  H.add_outer(1.0, left, right);
  return H;
}

}  // namespace

SpectralData spectral_data(const GridStateSpace& system) {
  const Index n = system.order();
  const Communicator& ranks = system.A.grid().ranks();
  const SymmetricEigen dissipation = symmetric_eigen(system.D + system.D.transpose());
  if (ranks.any(!(dissipation.values[0] > 0.0))) {
    throw NotPassive("D + D^T is not positive definite", {infinity});
  }
  // K = root root^T
  Matrix root = dissipation.vectors * dissipation.values.cwiseSqrt().cwiseInverse().asDiagonal();
  ranks.broadcast(doubles_of(root));
  const Matrix scaled_B = product(system.B, Op::plain, root),
               scaled_Ct = product(system.C, Op::transposed, root);

  SchurForm form = schur(hamiltonian(system.A, scaled_B, scaled_Ct));
  std::vector<double> crossings = axis_crossings(form.eigenvalues);
  if (!crossings.empty() || (form.eigenvalues.real().array() > 0.0).count() != n) {
    throw NotPassive("it has spectral zeros on the imaginary axis", std::move(crossings));
  }
  move_unstable_first(form);

  SpectralData data;
  data.Omega = part_of(form.T, {0, 0, n, n});
  form.T = {};
  const GridMatrix X1 = part_of(form.U, {0, 0, n, n}), X2 = part_of(form.U, {n, 0, n, n});
  form.U = {};
  data.D = system.D;
  data.R = -product(root, Op::plain, X1.times(Op::transposed, scaled_Ct) + X2.times(Op::transposed, scaled_B),
                    Op::transposed);
  data.W = X1.times(Op::transposed, system.C.transpose()).transpose() + product(system.D, Op::plain, data.R);
  data.L = product(X1, Op::transposed, X2);
  data.L.local() *= -1.0;
  symmetrise(data.L, 1.0);
  return data;
}

SpectralZeros spectral_zeros(const SpectralData& data) {
  const Index n = data.Omega.rows(), m = data.D.rows();
  const Communicator& ranks = data.Omega.grid().ranks();
  // ScaLAPACK has no eigenvectors of a real Schur form, so the root does this back substitution.
  Matrix packed(2 * m, n);
  packed << data.R, data.W;
  const Matrix Omega = data.Omega.gather_on_root();
  if (ranks.is_root()) packed = product(packed, Op::plain, schur_eigenvectors(Omega));
  ranks.broadcast(doubles_of(packed));

  const ComplexVector zeros = schur_eigenvalues(data.Omega);
  ComplexMatrix columns = packed;
  for (Index k = 0; k < n; ++k) {
    if (zeros[k].imag() > 0.0) columns.col(k).imag() = packed.col(k + 1);
    if (const double length = columns.col(k).head(m).norm(); length > 0.0) columns.col(k) /= length;
    if (zeros[k].imag() < 0.0) columns.col(k) = columns.col(k - 1).conjugate();
  }
  return {zeros, columns.topRows(m), columns.bottomRows(m)};
}

SpectralZeros spectral_zeros(const StateSpace& system) {
  const Grid alone;
  return spectral_zeros(spectral_data(on_grid(alone, system)));
}

}  // namespace phstudy
