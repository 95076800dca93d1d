#include "model/transfer_function.hpp"

#include "linalg/decompositions.hpp"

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

}  // namespace

TransferFunction::TransferFunction(GridStateSpace system) {
  {
    const SchurForm form = schur(std::move(system.A));
    triangular_ = {form.T.gather(), form.U.times(Op::transposed, system.B),
                   form.U.times(Op::transposed, system.C.transpose()).transpose(), system.D};
    poles_ = form.eigenvalues;
  }
  modal_ = diagonalise(triangular_.A, poles_, triangular_.B, triangular_.C, triangular_.D);
}

ComplexMatrix TransferFunction::at(const Vector& omega, double tolerance) const {
  constexpr Index probes = 12;
  if (omega.size() <= 2 * probes) return by_substitution(omega);

  // Cancellation between nearly parallel modes shows at every frequency, so a few decide for all.
  Indices probed(probes);
  for (Index k = 0; k < probes; ++k) probed[k] = k * (omega.size() - 1) / (probes - 1);
  const ComplexMatrix trusted = by_substitution(omega(probed));
  const Vector gap = (evaluate(modal_, omega(probed)) - trusted).rowwise().norm();
  const bool agrees = (gap.array() <= tolerance * trusted.rowwise().norm().array()).all();
  return agrees ? evaluate(modal_, omega) : by_substitution(omega);
}

ComplexMatrix TransferFunction::by_substitution(const Vector& omega) const {
  const Index n = triangular_.order(), m = triangular_.ports();
  const Index batch = std::max<Index>(1, 192 / m);
  ComplexMatrix values(omega.size(), m * m);
  for (Index first = 0; first < omega.size(); first += batch) {
    const Index count = std::min(batch, omega.size() - first);
    ComplexMatrix X(count * m, n), Y(count * m, m);
    ComplexVector s(count * m);
    for (Index k = 0; k < count; ++k) {
      X.middleRows(k * m, m) = triangular_.B.transpose();
      Y.middleRows(k * m, m) = triangular_.D.transpose();
      s.segment(k * m, m).setConstant(Complex(0.0, omega[first + k]));
    }
    substitute_states(triangular_.A, 0, n, s, X);
    multiply(1.0, interleaved(X), Op::plain, triangular_.C, Op::transposed, 1.0, interleaved(Y));
    for (Index k = 0; k < count; ++k) {
      for (Index input = 0; input < m; ++input)
        values.block(first + k, input * m, 1, m) = Y.row(k * m + input);
    }
  }
  return values;
}

}  // namespace phstudy
