#include "linalg/quasi_triangular.hpp"

#include "linalg/lapack.hpp"
#include "linalg/workspace.hpp"

namespace phstudy {
namespace {

/// Solves (sI - T) x = X in place for the diagonal block of T at `first`. X has a column a state.
void solve_diagonal_block(const Matrix& T, Index first, Index size, const ComplexVector& s,
                          ComplexMatrix& X) {
  if (size == 1) {
    X.col(first).array() /= s.array() - T(first, first);
    return;
  }
  const double a = T(first, first), b = T(first, first + 1), c = T(first + 1, first),
               d = T(first + 1, first + 1);
  for (Index row = 0; row < X.rows(); ++row) {
    const Complex upper = X(row, first), lower = X(row, first + 1);
    const Complex scale = 1.0 / ((s[row] - a) * (s[row] - d) - b * c);
    X(row, first) = ((s[row] - d) * upper + b * lower) * scale;
    X(row, first + 1) = (c * upper + (s[row] - a) * lower) * scale;
  }
}

/// Back substitution for the states [first, last), halved so that most of the work is in products.
void substitute_states(const Matrix& T, Index first, Index last, const ComplexVector& s, ComplexMatrix& X) {
  const Index size = last - first;
  if (size == 0) return;
  if (size == 1 || (size == 2 && T(first + 1, first) != 0.0))
    return solve_diagonal_block(T, first, size, s, X);
  Index middle = first + size / 2;
  if (T(middle, middle - 1) != 0.0) ++middle;
  substitute_states(T, middle, last, s, X);
  multiply(1.0, interleaved(X).middleCols(middle, last - middle), Op::plain,
           T.block(first, middle, middle - first, last - middle), Op::transposed, 1.0,
           interleaved(X).middleCols(first, middle - first));
  substitute_states(T, first, middle, s, X);
}

/// One vector at a time, with guards against overflow and equal eigenvalues.
Matrix guarded_eigenvectors(const MatrixView& T) {
  const int n = fortran::narrow(T.rows());
  Matrix V = Matrix::Zero(n, n);
  Vector work(3 * T.rows() + 1);
  int found = 0, info = 0;
  fortran::dtrevc_("R", "A", nullptr, n, T.data(), fortran::leading(T), nullptr, 1, V.data(),
                   fortran::leading(V), n, found, work.data(), info);
  fortran::require_success(info, "dtrevc");
  return V;
}

/// Continues the eigenvectors of the diagonal block [first, last) of T through the rows above it.
void continue_upwards(const Matrix& T, Index first, Index last, Matrix& V) {
  const auto is_pair = [&](Index j) { return j + 1 < last && T(j + 1, j) != 0.0; };
  Indices starts;
  for (Index j = first; j < last; j += is_pair(j) ? 2 : 1) starts.push_back(j);
  const Index size = last - first;
  V.block(0, first, first, size) =
      product(T.block(0, first, first, size), Op::plain, V.block(first, first, size, size));
  ComplexMatrix X(std::ssize(starts), first);
  ComplexVector s(X.rows());
  for (Index k = 0; k < X.rows(); ++k) {
    const Index j = starts[k];
    s[k] = T(j, j);
    X.row(k) = V.col(j).head(first).transpose();
    if (!is_pair(j)) continue;
    s[k].imag(std::sqrt(std::abs(T(j + 1, j))) * std::sqrt(std::abs(T(j, j + 1))));
    X.row(k).imag() = V.col(j + 1).head(first).transpose();
  }
  solve_shifted(T, s, X);
  for (Index k = 0; k < X.rows(); ++k) {
    const Index j = starts[k];
    V.col(j).head(first) = X.row(k).real().transpose();
    if (is_pair(j)) V.col(j + 1).head(first) = X.row(k).imag().transpose();
    auto vector = V.block(0, j, last, is_pair(j) ? 2 : 1);
    vector /= vector.cwiseAbs().maxCoeff();
  }
}

}  // namespace

void solve_shifted(const Matrix& T, const ComplexVector& s, ComplexMatrix& X) {
  substitute_states(T, 0, X.cols(), s, X);
}

Matrix schur_eigenvectors(const Matrix& T) {
  constexpr Index batch = 96;
  const Index n = T.rows();
  Matrix V = Matrix::Zero(n, n);
  for (Index first = 0, last = 0; first < n; first = last) {
    last = std::min(n, first + batch);
    if (last < n && T(last, last - 1) != 0.0) ++last;
    const Index size = last - first;
    V.block(first, first, size, size) = guarded_eigenvectors(T.block(first, first, size, size));
    if (first > 0) continue_upwards(T, first, last, V);
  }
  if (V.allFinite()) return V;
  return guarded_eigenvectors(T);
}

}  // namespace phstudy
