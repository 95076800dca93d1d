#include "identify/realization/spectral_zeros.hpp"

#include "linalg/decompositions.hpp"
#include "linalg/quasi_triangular.hpp"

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

/// The 2n × n matrix that puts state i in place 2i.
GridMatrix even_places(const Grid& grid, Index n) {
  GridMatrix E(grid, 2 * n, n);
  E.for_each([](Index i, Index j, double& entry) { entry = i == 2 * j ? 1.0 : 0.0; });
  return E;
}

/// Each state stands next to its costate. If the states run from fast to slow, the matrix is then graded, and
/// the QR algorithm keeps its small eigenvalues.
GridMatrix hamiltonian(const GridMatrix& A, const Matrix& scaled_B, const Matrix& scaled_Ct) {
  const Index n = A.rows(), m = scaled_B.cols();
  const GridMatrix E = even_places(A.grid(), n);
  const GridMatrix of_states = product(product(E, Op::plain, A), Op::plain, E, Op::transposed);
  GridMatrix H = of_states;
  if (n > 0) add(-1.0, of_states, {0, 0, 2 * n - 1, 2 * n - 1}, Op::transposed, 1.0, H, 1, 1);
  Matrix left(2 * n, m), right(2 * n, m);
  for (Index i = 0; i < n; ++i) {
    left.middleRows(2 * i, 2) << -scaled_B.row(i), scaled_Ct.row(i);
    right.middleRows(2 * i, 2) << scaled_Ct.row(i), scaled_B.row(i);
  }
  H.add_outer(1.0, left, right);
  return H;
}

/// Of the first n columns of U, the rows of the states (offset 0) or of the costates (offset 1).
GridMatrix alternate_rows(const GridMatrix& U, Index offset) {
  const Index n = U.rows() / 2;
  GridMatrix shifted(U.grid(), 2 * n, n);
  if (n > 0) add(1.0, U, {offset, 0, 2 * n - offset, n}, Op::plain, 0.0, shifted);
  return product(even_places(U.grid(), n), Op::transposed, shifted);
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
  const GridMatrix X1 = alternate_rows(form.U, 0), X2 = alternate_rows(form.U, 1);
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
